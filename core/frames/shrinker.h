/* Shrinks a picture by area averaging (a box filter), a row at a time, so that the large one need
 * never be whole in memory. Each of a pixel's four bytes is averaged by itself. */
#pragma once

#include "core/base/render_context.h"

struct dimensions {
    int width, height;
};

/* The same shape with this longer side. The other is rounded, and at least 1. */
struct dimensions dimensions_with_longer_side(struct dimensions from, int side);

struct shrinker;

/* `to` is no larger than `from` either way, and `out` has room for it. Release the result with
 * render_free(). */
struct shrinker *shrinker_new(struct dimensions from, struct dimensions to, uint32_t *out,
                              struct render_context *ctx, struct error *err);
/* Call for each row, from the top. */
void shrinker_add_row(struct shrinker *shrinker, const uint32_t *row);

/* All of that for a picture that is whole in memory. `out` may be `pixels`. */
bool shrink_pixels(const uint32_t *pixels, struct dimensions from, uint32_t *out,
                   struct dimensions to, struct render_context *ctx, struct error *err);
