/* What a GIF's frame must hold, given the one before it: frame differencing. */
#pragma once

#include "core/encode/gif_file.h"
#include "core/encode/indexed_frames.h"

/* How to write a pixel that stays as it is. Which is smallest depends on the animation, by a factor
 * of two or more either way. */
enum unchanged_as {
    UNCHANGED_AS_COLOUR,
    UNCHANGED_AS_COLOUR_FIRST, /* Or as transparent, where that makes LZW's string longer. */
    UNCHANGED_AS_TRANSPARENT_FIRST,
    UNCHANGED_AS_COUNT,
};

struct gif_delta {
    struct rect rect;
    struct gif_image image; /* Without `near`. */
    /* The bytes at `image.indices` by which equal frames are recognised: the pixels, any others,
     * then the transparent index and any palette of its own. */
    size_t content_size;
};

/* The delta lies in `scratch`. */
bool gif_delta_extract(struct gif_delta *out, const struct indexed_frame *current,
                       const struct indexed_frame *previous, const struct palette *common,
                       enum unchanged_as unchanged_as, struct scratch_buffer *scratch,
                       struct render_context *ctx, struct error *err);

/* Lists, for lossy LZW, the colours that the eye takes for each of a palette's. */
void gif_find_near_colours(struct lzw_near *near, const struct palette *palette);
