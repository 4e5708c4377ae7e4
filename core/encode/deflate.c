#include "core/encode/deflate.h"

#include "core/base/cpu.h"
#include "core/encode/literal_blocks.h"

#include <assert.h>
#include <isa-l/igzip_lib.h>
#include <libdeflate.h>
#include <string.h>

/* libdeflate cannot pause, so it gets nothing that would hold a core for long. ISA-L is fed a piece
 * at a time. */
enum { LIBDEFLATE_MAX_BYTES = 4 << 20, PIECE_BYTES = 512 << 10 };
enum { ZLIB_HEADER_BYTES = 2, ADLER_BYTES = 4 };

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
    struct isal_hufftables literal_code;
    _Alignas(64) uint8_t tables[ISAL_DEF_LVL2_DEFAULT];
};

static size_t most_output(size_t size)
{
    return size + size / 8 + 1024;
}

/* `wrapper` is ISA-L's name for a zlib stream, or for bare blocks. */
static size_t run_isal(struct fast_state *state, int wrapper, const uint8_t *bytes, size_t size,
                       bool is_last, uint8_t *out)
{
    struct isal_zstream *stream = &state->stream;
    isal_deflate_init(stream);
    stream->level = 2;
    stream->level_buf = state->tables;
    stream->level_buf_size = sizeof state->tables;
    stream->gzip_flag = (uint16_t)wrapper;
    stream->flush = is_last ? NO_FLUSH : FULL_FLUSH;
    stream->end_of_stream = is_last;
    stream->next_in = (uint8_t *)bytes; /* Only read, though not declared so. */
    stream->avail_in = (uint32_t)size;
    stream->next_out = out;
    stream->avail_out = (uint32_t)most_output(size);
    int status = isal_deflate_stateless(stream);
    cpu_clear_vector_state();
    assert(status == COMP_OK && !stream->avail_in);
    return stream->total_out;
}

/* Data that Huffman coding shrinks threefold is no noise, and matches would do far better. */
static bool may_be_noise(size_t size, size_t literal_size)
{
    return literal_size > size / 3 && literal_size + sizeof(uint64_t) <= most_output(size);
}

/* Tries both ways on the middle of a piece. `out` is only borrowed. */
static bool probe_finds_noise(struct fast_state *state, const uint8_t *bytes, size_t size,
                              uint8_t *out)
{
    enum { LEAST_PROBE = 4 << 10, MOST_PROBE = 32 << 10 };
    size_t probe_size = MIN(size, MAX(LEAST_PROBE, MIN(size / 8, MOST_PROBE)));
    const uint8_t *probe = bytes + (size - probe_size) / 2;
    size_t literal_size = literal_code_build(&state->literal_code, probe, probe_size);
    return may_be_noise(probe_size, literal_size) &&
           deflate_prefers_noise(literal_size,
                                 run_isal(state, IGZIP_DEFLATE, probe, probe_size, true, out));
}

/* Pieces that end on a byte and share no history can be compressed in parallel and joined, as pigz
 * does. Their size is fixed, so that the stream is the same on any number of threads. */
struct pieces {
    struct fast_state *states; /* By worker. */
    const uint8_t *bytes;
    size_t size;
    uint8_t *blocks; /* Each piece's start most_output(PIECE_BYTES) after the last's. */
    size_t *block_sizes;
};

static bool compress_piece(void *context, int index, int worker, struct error *err)
{
    (void)err;
    const struct pieces *pieces = context;
    struct fast_state *state = &pieces->states[worker];
    size_t start = (size_t)index * PIECE_BYTES, size = MIN(pieces->size - start, PIECE_BYTES);
    const uint8_t *bytes = pieces->bytes + start;
    uint8_t *out = pieces->blocks + (size_t)index * most_output(PIECE_BYTES);
    bool is_last = start + size == pieces->size;
    bool is_noise = probe_finds_noise(state, bytes, size, out) &&
                    may_be_noise(size, literal_code_build(&state->literal_code, bytes, size));
    pieces->block_sizes[index] =
        is_noise ? literal_blocks_write(&state->literal_code, bytes, size, is_last, out)
                 : run_isal(state, IGZIP_DEFLATE, bytes, size, is_last, out);
    return true;
}

static size_t join_pieces(const struct pieces *pieces, int count, uint8_t *out)
{
    uint8_t *end = out;
    *end++ = 0x78; /* Deflate with a window of 32 KiB, */
    *end++ = 0x5e; /* at a fast level. */
    for (int index = 0; index < count; index++) {
        memmove(end, pieces->blocks + (size_t)index * most_output(PIECE_BYTES),
                pieces->block_sizes[index]);
        end += pieces->block_sizes[index];
    }
    uint32_t adler = libdeflate_adler32(1, pieces->bytes, pieces->size);
    for (int byte = ADLER_BYTES - 1; byte >= 0; byte--)
        *end++ = (uint8_t)(adler >> (8 * byte));
    return (size_t)(end - out);
}

static size_t run_fast(struct deflater *deflater, bool expects_noise, const uint8_t *bytes,
                       size_t size, struct render_context *ctx, struct error *err)
{
    int count = MAX(1, (int)((size + PIECE_BYTES - 1) / PIECE_BYTES));
    size_t states_size =
        (size_t)(count > 1 ? parallel_workers(ctx) : 1) * sizeof(struct fast_state);
    if (!scratch_buffer_grow(ctx, &deflater->fast_state,
                             states_size + (size_t)count * sizeof(size_t), err))
        return 0;
    struct fast_state *states = (void *)deflater->fast_state.bytes;
    if (count == 1 && !expects_noise)
        return run_isal(states, IGZIP_ZLIB, bytes, size, true, deflater->output.bytes);
    /* A probe costs a large picture little, so its pieces get one whatever the level. */
    struct pieces pieces = {states, bytes, size, deflater->output.bytes + ZLIB_HEADER_BYTES,
                            (void *)(deflater->fast_state.bytes + states_size)};
    bool ok = count == 1 ? compress_piece(&pieces, 0, 0, err)
                         : parallel_for(ctx, count, 1, compress_piece, &pieces, err);
    return ok ? join_pieces(&pieces, count, deflater->output.bytes) : 0;
}

size_t deflater_run(struct deflater *deflater, enum deflate_level level, const uint8_t *bytes,
                    size_t size, struct render_context *ctx, struct error *err)
{
    size_t room = size / PIECE_BYTES * most_output(PIECE_BYTES) + most_output(size % PIECE_BYTES);
    if (!scratch_buffer_grow(ctx, &deflater->output, ZLIB_HEADER_BYTES + room + ADLER_BYTES, err))
        return 0;
    if (level <= DEFLATE_FAST || size > LIBDEFLATE_MAX_BYTES)
        return run_fast(deflater, level == DEFLATE_NOISE, bytes, size, ctx, err);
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
