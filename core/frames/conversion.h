/* What may be done to frames between a language and an encoder: resizing, and merging a palette's
 * equal colours. */
#pragma once

#include "core/frames/language.h"
#include "core/frames/render_options.h"
#include "core/frames/shrinker.h"

struct conversion {
    const struct drawing *original;
    struct drawing shown; /* What encoders are told: its size and palette. Nothing may draw it. */
    uint8_t merged[PALETTE_MAX_COLOURS]; /* For each of the original's indices, the one shown. */
};

/* Returns false if the frames would stay as they are. The drawing must be prepared. */
bool conversion_plan(struct conversion *conversion, const struct drawing *original,
                     struct dimensions size, bool merges_colours);

/* Enlarging takes the nearest pixel, which keeps cells crisp. Shrinking averages. */
bool conversion_apply(const struct conversion *conversion, const struct frame *from,
                      struct frame *to, struct render_context *ctx, struct error *err);

/* The size of the result, for a drawing of the size `drawn`. */
struct dimensions result_dimensions(struct dimensions drawn, const struct render_options *options);
