/* GIF's variable-length LZW (GIF89a, appendix F). */
#pragma once

#include "core/base/render_context.h"

enum { LZW_MIN_INDEX_BITS = 2, LZW_MAX_INDEX_BITS = 8 };

/* Working memory for one thread, used again for each image. Start with {0}. */
struct lzw_encoder {
    struct scratch_buffer dictionary, codes;
};

/* The most bytes that lzw_compress() can write for `count` pixels, whatever they are. */
size_t lzw_bound(size_t count);

/* Writes an image's data as a GIF holds it: the code size, the sub-blocks and their terminator.
 * There is at least one index, and each fits in `index_bits`. `out` has lzw_bound() bytes. Returns
 * the size, or 0 with `err`. */
size_t lzw_compress(struct lzw_encoder *encoder, const uint8_t *indices, size_t count,
                    int index_bits, uint8_t *out, struct render_context *ctx, struct error *err);

void lzw_encoder_release(struct lzw_encoder *encoder);
