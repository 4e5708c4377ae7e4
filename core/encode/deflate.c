#include "core/encode/deflate.h"

#include "core/base/cpu.h"

#include <assert.h>
#include <isa-l/igzip_lib.h>
#include <libdeflate.h>

/* libdeflate cannot pause, so it gets nothing that would hold a core for long. ISA-L is fed a piece
 * at a time. */
enum { LIBDEFLATE_MAX_BYTES = 4 << 20, PIECE_BYTES = 1 << 20 };

/* libdeflate's own number for each level, and what it allocates for a compressor, rounded up. */
static const struct {
    int number;
    size_t bytes;
} levels[DEFLATE_COUNT] = {
    [DEFLATE_CAREFUL] = {1, 256 << 10},
    [DEFLATE_TIGHT] = {5, 768 << 10},
    [DEFLATE_SMALL] = {7, 768 << 10},
    [DEFLATE_SMALLEST] = {10, 9 << 20},
};

struct fast_state {
    struct isal_zstream stream;
    _Alignas(64) uint8_t tables[ISAL_DEF_LVL2_DEFAULT];
};

static size_t run_fast(struct deflater *deflater, const uint8_t *bytes, size_t size,
                       struct render_context *ctx, struct error *err)
{
    if (!scratch_buffer_grow(ctx, &deflater->fast_state, sizeof(struct fast_state), err))
        return 0;
    struct fast_state *state = (void *)deflater->fast_state.bytes;
    struct isal_zstream *stream = &state->stream;
    isal_deflate_init(stream);
    stream->level = 2;
    stream->level_buf = state->tables;
    stream->level_buf_size = sizeof state->tables;
    stream->gzip_flag = IGZIP_ZLIB;
    stream->next_in = (uint8_t *)bytes; /* Only read, though not declared so. */
    stream->next_out = deflater->output.bytes;
    stream->avail_out = (uint32_t)deflater->output.size;
    for (size_t left = size; left; left -= MIN(left, PIECE_BYTES)) {
        if (left < size && !render_checkpoint(ctx, err))
            return 0;
        stream->avail_in = (uint32_t)MIN(left, PIECE_BYTES);
        stream->end_of_stream = left <= PIECE_BYTES;
        int status = size <= PIECE_BYTES ? isal_deflate_stateless(stream) : isal_deflate(stream);
        cpu_clear_vector_state();
        assert(status == COMP_OK && !stream->avail_in && stream->avail_out);
    }
    return stream->total_out;
}

size_t deflater_run(struct deflater *deflater, enum deflate_level level, const uint8_t *bytes,
                    size_t size, struct render_context *ctx, struct error *err)
{
    if (!scratch_buffer_grow(ctx, &deflater->output, size + size / 8 + 1024, err))
        return 0;
    if (level == DEFLATE_FAST || size > LIBDEFLATE_MAX_BYTES)
        return run_fast(deflater, bytes, size, ctx, err);
    struct libdeflate_compressor **compressor = &deflater->compressors[level];
    if (!*compressor) {
        if (!render_reserve(ctx, levels[level].bytes, err))
            return 0;
        deflater->reserved += levels[level].bytes;
        *compressor = libdeflate_alloc_compressor(levels[level].number);
        if (!*compressor)
            return error_out_of_memory(err);
    }
    return libdeflate_zlib_compress(*compressor, bytes, size, deflater->output.bytes,
                                    deflater->output.size);
}

void deflater_release(struct deflater *deflater, struct render_context *ctx)
{
    render_free(deflater->output.bytes);
    render_free(deflater->fast_state.bytes);
    for (int level = 0; level < DEFLATE_COUNT; level++)
        libdeflate_free_compressor(deflater->compressors[level]);
    render_unreserve(ctx, deflater->reserved);
    *deflater = (struct deflater){0};
}
