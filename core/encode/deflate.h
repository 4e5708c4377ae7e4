/* zlib streams, from whichever library suits the job. */
#pragma once

#include "core/base/render_context.h"

/* docs/encoding.md has the measurements behind these. */
enum deflate_level {
    DEFLATE_NOISE,   /* Huffman coding alone if a probe finds no repeats; otherwise the next. */
    DEFLATE_FAST,    /* ISA-L: several times faster than anything else. */
    DEFLATE_CAREFUL, /* libdeflate at its fastest: finds the long repeats that ISA-L can miss. */
    DEFLATE_TIGHT,   /* libdeflate at a middling level, for when there is little to compress. */
    DEFLATE_SMALL, /* libdeflate at a high level, for a file that will be cached and sent often. */
    DEFLATE_SMALLEST, /* The same with near-optimal parsing, for when there is little of that. */
    DEFLATE_COUNT,
};

/* For one thread. Start with {0}. */
struct deflater {
    struct scratch_buffer output, fast_state;
    struct libdeflate_compressor *compressors[DEFLATE_COUNT];
    size_t reserved; /* Bytes reserved from the render context for those. */
};

/* Whether DEFLATE_NOISE is worth its bytes, given what it and DEFLATE_FAST made of a sample. */
static inline bool deflate_prefers_noise(size_t noise_size, size_t fast_size)
{
    return noise_size <= fast_size + fast_size / 50;
}

/* Compresses into `deflater->output`. Returns the size, or 0 with `err`. */
size_t deflater_run(struct deflater *deflater, enum deflate_level level, const uint8_t *bytes,
                    size_t size, struct render_context *ctx, struct error *err);
void deflater_release(struct deflater *deflater, struct render_context *ctx);
