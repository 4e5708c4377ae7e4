/* Chooses a palette, a row filter and a deflate level by trial compression of sample frames, and
 * then compresses the rectangle that each frame changes, in parallel. The palette is speculative:
 * if a frame has a colour that the samples lacked, the pass is run again with all the colours.
 *
 * Every choice depends on pixels alone, never on timing or on which thread saw what. */
#include "core/encode/png.h"

#include "core/encode/deflate.h"
#include "core/encode/png_file.h"
#include "core/encode/scanlines.h"

enum {
    MAX_SAMPLES = 4,
    FRAMES_PER_SAMPLE = 16,
    TRIAL_PIXELS = 64 * 256,
    /* A file with no more than this to compress gets DEFLATE_TIGHT: a few milliseconds' work. */
    TIGHT_BYTES = 1 << 20,
    /* DEFLATE_CAREFUL takes four times as long, so it must at least halve the file. */
    CAREFUL_GAIN = 2,
    /* Compressing again is worth it only if at most one frame in this many is distinct. */
    MIN_REPEATS = 4,
    /* With effort=small, a file gets the highest level that takes it at most about a second of CPU:
       these are the most bytes to compress for each. */
    SMALLEST_BYTES = 1 << 20,
    SMALL_BYTES = 52 << 20,
    SMALL_TIGHT_BYTES = 128 << 20,
};

static const enum filter filters[] = {FILTER_NONE, FILTER_SUB, FILTER_UP, FILTER_PAETH};

struct worker {
    struct scratch_buffer scanlines;
    struct deflater deflater;
    struct colour_set colours;
};

/* The compressed sizes of one sample's band. */
struct trial {
    size_t fast_sizes[COUNT_OF(filters)];
    size_t best_fast_size, careful_size;
    bool is_noise;
};

struct encoder {
    struct frame_source *source;
    struct palette palette; /* Empty for true colour. */
    struct colour_map *map; /* From colours to `palette`, if the drawing has no palette itself. */
    struct scan_format format;
    enum deflate_level level;
    int samples;
    struct trial trials[MAX_SAMPLES];
    size_t best_trial_size; /* Over all samples, with the filter chosen. */
    struct compressed_frames *compressed;
    _Atomic size_t distinct_bytes; /* Of scanlines. */
    atomic_bool palette_lacks_a_colour;
    struct worker workers[];
};

static bool survey_frame(void *context, int index, int worker, struct error *err)
{
    struct encoder *encoder = context;
    struct colour_set *colours = &encoder->workers[worker].colours;
    if (colours->too_many)
        return true;
    const struct frame *frame = frame_source_get(encoder->source, worker, index, err);
    if (frame)
        colour_set_add(colours, frame->colours, frame_pixels(frame));
    return frame;
}

static bool survey_sample(void *context, int sample, int worker, struct error *err)
{
    struct encoder *encoder = context;
    return survey_frame(encoder, frame_source_sample(encoder->source, sample, encoder->samples),
                        worker, err);
}

static int bits_per_pixel(const struct palette *palette)
{
    if (!palette->count)
        return 24;
    int bits = 1; /* PNG allows indices of 1, 2, 4 or 8 bits. */
    while (palette->count > 1 << bits)
        bits *= 2;
    return bits;
}

/* Takes the drawing's own palette, or else the colours surveyed so far if they fit in one. */
static bool choose_palette(struct encoder *encoder, struct error *err)
{
    struct colour_set *colours = &encoder->workers[0].colours;
    for (int worker = 1; worker < encoder->source->ctx->threads; worker++)
        colour_set_merge(colours, &encoder->workers[worker].colours);
    encoder->palette = encoder->source->drawing->palette;
    encoder->format.map = NULL;
    if (!encoder->palette.count && !colours->too_many) {
        if (!encoder->map)
            encoder->map = render_alloc(encoder->source->ctx, sizeof *encoder->map, err);
        if (!encoder->map)
            return false;
        colour_set_sorted(colours, &encoder->palette);
        colour_map_init(encoder->map, &encoder->palette);
        encoder->format.map = encoder->map;
    }
    encoder->format.bits = bits_per_pixel(&encoder->palette);
    return true;
}

static bool grow_scanlines(struct encoder *encoder, int worker, struct rect rect, struct error *err)
{
    return scratch_buffer_grow(encoder->source->ctx, &encoder->workers[worker].scanlines,
                               scanlines_buffer_size(&encoder->format, rect), err);
}

/* Compresses the worker's scanlines. Returns the size, or 0 with `err`. */
static size_t compress(struct encoder *encoder, int worker, struct rect rect,
                       enum deflate_level level, struct error *err)
{
    return deflater_run(&encoder->workers[worker].deflater, level,
                        encoder->workers[worker].scanlines.bytes,
                        scanlines_size(&encoder->format, rect), encoder->source->ctx, err);
}

/* Really compresses a band with each filter: no cheap estimate ranks them rightly on patterns that
 * repeat. Each sample takes its band from a different height. */
static bool run_trial(void *context, int sample, int worker, struct error *err)
{
    struct encoder *encoder = context;
    const struct frame *frame =
        frame_source_get(encoder->source, worker,
                         frame_source_sample(encoder->source, sample, encoder->samples), err);
    if (!frame)
        return false;
    struct rect band = {.width = MIN(frame->width, TRIAL_PIXELS / 8)};
    band.height = MIN(frame->height, TRIAL_PIXELS / band.width);
    band.top = (frame->height - band.height) * (2 * sample + 1) / (2 * encoder->samples);
    if (!grow_scanlines(encoder, worker, band, err))
        return false;

    struct trial *trial = &encoder->trials[sample];
    struct scan_format format = encoder->format;
    /* The best filter for a quick search of matches need not be the best for a thorough one. */
    enum deflate_level level = encoder->level > DEFLATE_TIGHT ? DEFLATE_SMALL : DEFLATE_FAST;
    int best = 0;
    for (int i = 0; i < COUNT_OF(filters); i++) {
        format.filter = filters[i];
        scanlines_write(&format, frame, band, encoder->workers[worker].scanlines.bytes);
        trial->fast_sizes[i] = compress(encoder, worker, band, level, err);
        if (!trial->fast_sizes[i])
            return false;
        if (trial->fast_sizes[i] < trial->fast_sizes[best])
            best = i;
    }
    if (encoder->level >= DEFLATE_TIGHT)
        return true;
    format.filter = filters[best];
    scanlines_write(&format, frame, band, encoder->workers[worker].scanlines.bytes);
    trial->best_fast_size = trial->fast_sizes[best];
    trial->careful_size = compress(encoder, worker, band, DEFLATE_CAREFUL, err);
    trial->is_noise = false;
    if (!trial->careful_size || trial->best_fast_size < scanlines_size(&format, band) / 3)
        return trial->careful_size > 0;
    size_t noise_size = compress(encoder, worker, band, DEFLATE_NOISE, err);
    trial->is_noise = deflate_prefers_noise(noise_size, trial->best_fast_size);
    return noise_size > 0;
}

static enum deflate_level level_for(size_t bytes, enum effort effort)
{
    if (effort == EFFORT_FAST || bytes > SMALL_TIGHT_BYTES)
        return bytes <= TIGHT_BYTES ? DEFLATE_TIGHT : DEFLATE_FAST;
    if (bytes > SMALL_BYTES)
        return DEFLATE_TIGHT;
    return bytes > SMALLEST_BYTES ? DEFLATE_SMALL : DEFLATE_SMALLEST;
}

static bool choose_compression(struct encoder *encoder, struct error *err)
{
    struct rect whole = {0, 0, encoder->source->drawing->width, encoder->source->drawing->height};
    size_t bytes =
        scanlines_size(&encoder->format, whole) * (size_t)encoder->source->timeline->count;
    encoder->level = level_for(bytes, encoder->source->effort);
    if (!parallel_for(encoder->source->ctx, encoder->samples, 1, run_trial, encoder, err))
        return false;

    struct trial total = {.is_noise = true};
    for (const struct trial *trial = encoder->trials; trial < encoder->trials + encoder->samples;
         trial++) {
        for (int i = 0; i < COUNT_OF(filters); i++)
            total.fast_sizes[i] += trial->fast_sizes[i];
        total.best_fast_size += trial->best_fast_size;
        total.careful_size += trial->careful_size;
        total.is_noise &= trial->is_noise;
    }
    int best = 0;
    for (int i = 1; i < COUNT_OF(filters); i++)
        if (total.fast_sizes[i] < total.fast_sizes[best])
            best = i;
    encoder->format.filter = filters[best];
    encoder->best_trial_size = total.fast_sizes[best];
    if (encoder->level == DEFLATE_FAST && total.careful_size * CAREFUL_GAIN <= total.best_fast_size)
        encoder->level = DEFLATE_CAREFUL;
    if (encoder->level == DEFLATE_FAST && total.is_noise)
        encoder->level = DEFLATE_NOISE;
    return true;
}

/* Packing several pixels into a byte hides repeats that are not aligned, so a whole byte for each
 * may compress better. */
static bool try_whole_bytes(struct encoder *encoder, struct error *err)
{
    if (encoder->source->effort == EFFORT_FAST || encoder->format.bits >= 8)
        return true;
    struct scan_format packed = encoder->format;
    enum deflate_level packed_level = encoder->level;
    size_t packed_size = encoder->best_trial_size;
    encoder->format.bits = 8;
    if (!choose_compression(encoder, err))
        return false;
    if (encoder->level < DEFLATE_SMALL || encoder->best_trial_size >= packed_size) {
        encoder->format = packed;
        encoder->level = packed_level;
    }
    return true;
}

static bool store_frame(struct encoder *encoder, int index, int worker, struct error *err)
{
    size_t size =
        compress(encoder, worker, encoder->compressed->at[index].rect, encoder->level, err);
    return size &&
           compressed_frames_fill(encoder->compressed, index,
                                  encoder->workers[worker].deflater.output.bytes, size, err);
}

static bool compress_frame(void *context, int index, int worker, struct error *err)
{
    struct encoder *encoder = context;
    /* Twice the budget, since a later pass may compress the frames better. */
    size_t max_bytes = encoder->source->max_bytes;
    if (max_bytes && encoder->compressed->file_size > 2 * max_bytes)
        return error_set(err, ERROR_TOO_LARGE, "The file is over the max_bytes of %zu.", max_bytes);
    /* This pass will be run again, so the rest of it finds the remaining colours. A frame that has
     * been compressed had no new ones in what changed, and what did not change was seen before it.
     */
    if (encoder->palette_lacks_a_colour)
        return survey_frame(encoder, index, worker, err);

    const struct frame *previous,
        *frame = frame_source_get_pair(encoder->source, worker, index, &previous, err);
    if (!frame)
        return false;
    struct rect rect = frame_changes(frame, previous);
    /* ffmpeg, and ImageMagick through it, misplace a frame that has a left offset and several
     * pixels to a byte. */
    if (encoder->format.bits < 8)
        rect = (struct rect){0, rect.top, rect.left + rect.width, rect.height};
    if (!grow_scanlines(encoder, worker, rect, err))
        return false;
    uint8_t *scanlines = encoder->workers[worker].scanlines.bytes;
    if (!scanlines_write(&encoder->format, frame, rect, scanlines)) {
        encoder->palette_lacks_a_colour = true;
        return survey_frame(encoder, index, worker, err);
    }
    size_t size = scanlines_size(&encoder->format, rect);
    if (!compressed_frames_claim(encoder->compressed, index, rect, scanlines, size))
        return true;
    encoder->distinct_bytes += size;
    return store_frame(encoder, index, worker, err);
}

static bool compress_frame_again(void *context, int index, int worker, struct error *err)
{
    struct encoder *encoder = context;
    struct rect rect = encoder->compressed->at[index].rect;
    if (encoder->compressed->at[index].owner != index)
        return true;
    const struct frame *frame = frame_source_get(encoder->source, worker, index, err);
    if (!frame || !grow_scanlines(encoder, worker, rect, err))
        return false;
    scanlines_write(&encoder->format, frame, rect, encoder->workers[worker].scanlines.bytes);
    return store_frame(encoder, index, worker, err);
}

static bool compress_frames(struct encoder *encoder, struct error *err)
{
    struct frame_source *source = encoder->source;
    if (!source->drawing->palette.count &&
        !parallel_for(source->ctx, encoder->samples, 1, survey_sample, encoder, err))
        return false;
    /* The second time round, if there is one, every colour is known. */
    do {
        compressed_frames_free(encoder->compressed);
        encoder->palette_lacks_a_colour = false;
        encoder->distinct_bytes = 0;
        encoder->compressed = compressed_frames_new(source->timeline->count, source->ctx, err);
        if (!encoder->compressed || !choose_palette(encoder, err) ||
            !choose_compression(encoder, err) || !try_whole_bytes(encoder, err) ||
            !frame_source_for_each(source, compress_frame, encoder, err))
            return false;
    } while (encoder->palette_lacks_a_colour);

    /* An animation that turns out to repeat itself can afford to be compressed like a still. */
    int distinct = 0;
    for (int index = 0; index < encoder->compressed->count; index++)
        if (encoder->compressed->at[index].owner == index)
            distinct++;
    enum deflate_level level = level_for(encoder->distinct_bytes, source->effort);
    if (level <= MAX(encoder->level, DEFLATE_FAST) ||
        distinct > encoder->compressed->count / MIN_REPEATS)
        return true;
    encoder->level = level;
    return parallel_for(source->ctx, encoder->compressed->count, 1, compress_frame_again, encoder,
                        err);
}

bool png_encode(struct frame_source *source, struct encoded *out, struct error *err)
{
    int threads = source->ctx->threads;
    struct encoder *encoder = render_calloc(
        source->ctx, sizeof *encoder + (size_t)threads * sizeof *encoder->workers, err);
    if (!encoder)
        return false;
    encoder->source = source;
    encoder->format.scale = source->scale;
    encoder->samples = MIN(MAX_SAMPLES, 1 + source->timeline->count / FRAMES_PER_SAMPLE);
    bool ok = compress_frames(encoder, err);
    for (int worker = 0; worker < threads; worker++) {
        render_free(encoder->workers[worker].scanlines.bytes);
        deflater_release(&encoder->workers[worker].deflater, source->ctx);
    }
    ok = ok && png_file_write(source, encoder->compressed, &encoder->palette, encoder->format.bits,
                              out, err);
    compressed_frames_free(encoder->compressed);
    render_free(encoder->map);
    render_free(encoder);
    return ok;
}
