/* GIF's variable-length LZW (GIF89a, appendix F). */
#pragma once

#include "core/base/render_context.h"

enum { LZW_MIN_INDEX_BITS = 2, LZW_MAX_INDEX_BITS = 8 };

/* Working memory for one thread, used again for each image. Start with {0}. */
struct lzw_encoder {
    struct scratch_buffer dictionary, codes;
};

enum { LZW_MAX_NEAR = 15 };

/* For each index, those that may stand in for it, best first. */
struct lzw_near {
    uint8_t counts[1 << LZW_MAX_INDEX_BITS];
    uint8_t indices[1 << LZW_MAX_INDEX_BITS][LZW_MAX_NEAR];
};

/* At least one pixel, each of which fits in `index_bits`. The rest is optional, and gives the
 * encoder choices by which a string can go on where it would have ended. */
struct lzw_image {
    const uint8_t *indices;
    size_t count;
    int index_bits;
    const uint8_t *others; /* For each pixel, another index that will do as well, or its own. */
    const struct lzw_near *near; /* Lossy: for a pixel that has no other. It needs `others`. */
    bool others_is_mask; /* Then it offers none, and is not 0 where a pixel must stay exact. */
    int forbidden;       /* With `near`: an index that stands in for none, or -1. */
};

/* The most bytes that lzw_compress() can write for `count` pixels, whatever they are. */
size_t lzw_bound(size_t count);

/* Writes an image's data as a GIF holds it: the code size, the sub-blocks and their terminator.
 * `out` has lzw_bound() bytes. Returns
 * the size, or 0 with `err`. */
size_t lzw_compress(struct lzw_encoder *encoder, const struct lzw_image *image, uint8_t *out,
                    struct render_context *ctx, struct error *err);

void lzw_encoder_release(struct lzw_encoder *encoder);
