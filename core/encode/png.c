/* Chooses how to compress a film, from samples, and compresses its frames in parallel.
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
    /* A film with no more than this to compress gets EFFORT_TIGHT: a few milliseconds' work. */
    TIGHT_BYTES = 1 << 20,
    /* EFFORT_CAREFUL takes four times as long, so it must at least halve the file. */
    CAREFUL_GAIN = 2,
};

static const enum filter filters[] = {FILTER_NONE, FILTER_SUB, FILTER_UP, FILTER_PAETH};

struct worker {
    struct scratch_buffer scanlines;
    struct deflater deflater;
    struct colour_set colours;
};

struct trial {
    size_t fast_sizes[COUNT_OF(filters)];
    size_t best_fast_size, careful_size;
};

struct encoder {
    struct frame_source *source;
    struct palette palette; /* Empty for true colour. */
    struct colour_map *map;
    struct scan_format format;
    enum effort effort;
    int samples;
    struct trial trials[MAX_SAMPLES];
    struct compressed_frames *compressed;
    _Atomic size_t distinct_bytes; /* Of scanlines. */
    atomic_bool palette_lacks_a_colour;
    struct worker workers[];
};

static bool survey_frame(void *context, int index, int worker, struct error *err)
{
    struct encoder *e = context;
    struct colour_set *colours = &e->workers[worker].colours;
    if (colours->too_many)
        return true;
    const struct frame *frame = frame_source_get(e->source, worker, index, err);
    if (frame)
        colour_set_add(colours, frame->colours, frame_pixels(frame));
    return frame;
}

static bool survey_sample(void *context, int sample, int worker, struct error *err)
{
    struct encoder *e = context;
    return survey_frame(e, frame_source_sample(e->source, sample, e->samples), worker, err);
}

/* Takes the drawing's own palette, or else the colours surveyed so far if they fit in one. */
static bool choose_palette(struct encoder *e, struct error *err)
{
    struct colour_set *colours = &e->workers[0].colours;
    for (int worker = 1; worker < e->source->ctx->threads; worker++)
        colour_set_merge(colours, &e->workers[worker].colours);
    e->palette = e->source->drawing->palette;
    e->format.map = NULL;
    if (!e->palette.count && !colours->too_many) {
        if (!e->map && !(e->map = render_alloc(e->source->ctx, sizeof *e->map, err)))
            return false;
        colour_set_sorted(colours, &e->palette);
        colour_map_init(e->map, &e->palette);
        e->format.map = e->map;
    }
    int count = e->palette.count;
    e->format.bits = !count ? 24 : count <= 2 ? 1 : count <= 4 ? 2 : count <= 16 ? 4 : 8;
    return true;
}

static bool grow_scanlines(struct encoder *e, int worker, struct rect rect, struct error *err)
{
    return scratch_buffer_grow(e->source->ctx, &e->workers[worker].scanlines,
                               scanlines_buffer_size(&e->format, rect), err);
}

/* Compresses the worker's scanlines. Returns the size, or 0 with `err`. */
static size_t compress(struct encoder *e, int worker, struct rect rect, enum effort effort,
                       struct error *err)
{
    return deflater_run(&e->workers[worker].deflater, effort, e->workers[worker].scanlines.bytes,
                        scanlines_size(&e->format, rect), e->source->ctx, err);
}

/* Really compresses a band with each filter: no cheap estimate ranks them rightly on patterns that
 * repeat. Each sample takes its band from a different height. */
static bool run_trial(void *context, int sample, int worker, struct error *err)
{
    struct encoder *e = context;
    const struct frame *frame = frame_source_get(
        e->source, worker, frame_source_sample(e->source, sample, e->samples), err);
    if (!frame)
        return false;
    struct rect band = {.width = MIN(frame->width, TRIAL_PIXELS / 8)};
    band.height = MIN(frame->height, TRIAL_PIXELS / band.width);
    band.top = (frame->height - band.height) * (2 * sample + 1) / (2 * e->samples);
    if (!grow_scanlines(e, worker, band, err))
        return false;

    struct trial *trial = &e->trials[sample];
    struct scan_format format = e->format;
    int best = 0;
    for (int i = 0; i < COUNT_OF(filters); i++) {
        format.filter = filters[i];
        scanlines_write(&format, frame, band, e->workers[worker].scanlines.bytes);
        if (!(trial->fast_sizes[i] = compress(e, worker, band, EFFORT_FAST, err)))
            return false;
        best = trial->fast_sizes[i] < trial->fast_sizes[best] ? i : best;
    }
    if (e->effort == EFFORT_TIGHT)
        return true;
    format.filter = filters[best];
    scanlines_write(&format, frame, band, e->workers[worker].scanlines.bytes);
    trial->best_fast_size = trial->fast_sizes[best];
    return (trial->careful_size = compress(e, worker, band, EFFORT_CAREFUL, err));
}

static bool choose_compression(struct encoder *e, struct error *err)
{
    struct rect whole = {0, 0, e->source->drawing->width, e->source->drawing->height};
    size_t bytes = scanlines_size(&e->format, whole) * (size_t)e->source->timeline->count;
    e->effort = bytes <= TIGHT_BYTES ? EFFORT_TIGHT : EFFORT_FAST;
    if (!parallel_for(e->source->ctx, e->samples, 1, run_trial, e, err))
        return false;

    struct trial total = {0};
    for (const struct trial *trial = e->trials; trial < e->trials + e->samples; trial++) {
        for (int i = 0; i < COUNT_OF(filters); i++)
            total.fast_sizes[i] += trial->fast_sizes[i];
        total.best_fast_size += trial->best_fast_size;
        total.careful_size += trial->careful_size;
    }
    int best = 0;
    for (int i = 1; i < COUNT_OF(filters); i++)
        best = total.fast_sizes[i] < total.fast_sizes[best] ? i : best;
    e->format.filter = filters[best];
    if (e->effort == EFFORT_FAST && total.careful_size * CAREFUL_GAIN <= total.best_fast_size)
        e->effort = EFFORT_CAREFUL;
    return true;
}

static bool store_frame(struct encoder *e, int index, int worker, struct error *err)
{
    size_t size = compress(e, worker, e->compressed->at[index].rect, e->effort, err);
    return size && compressed_frames_fill(e->compressed, index,
                                          e->workers[worker].deflater.output.bytes, size, err);
}

static bool compress_frame(void *context, int index, int worker, struct error *err)
{
    struct encoder *e = context;
    /* This pass is lost, so the rest of it finds the remaining colours. A frame that has been
     * compressed had no new ones in what changed, and what did not change was seen before it. */
    if (e->palette_lacks_a_colour)
        return survey_frame(e, index, worker, err);

    const struct frame *previous,
        *frame = frame_source_get_pair(e->source, worker, index, &previous, err);
    if (!frame)
        return false;
    struct rect rect = frame_changes(frame, previous);
    if (!grow_scanlines(e, worker, rect, err))
        return false;
    uint8_t *scanlines = e->workers[worker].scanlines.bytes;
    if (!scanlines_write(&e->format, frame, rect, scanlines)) {
        e->palette_lacks_a_colour = true;
        return survey_frame(e, index, worker, err);
    }
    size_t size = scanlines_size(&e->format, rect);
    if (!compressed_frames_claim(e->compressed, index, rect, scanlines, size))
        return true;
    e->distinct_bytes += size;
    return store_frame(e, index, worker, err);
}

static bool compress_frame_again(void *context, int index, int worker, struct error *err)
{
    struct encoder *e = context;
    struct rect rect = e->compressed->at[index].rect;
    if (e->compressed->at[index].owner != index)
        return true;
    const struct frame *frame = frame_source_get(e->source, worker, index, err);
    if (!frame || !grow_scanlines(e, worker, rect, err))
        return false;
    scanlines_write(&e->format, frame, rect, e->workers[worker].scanlines.bytes);
    return store_frame(e, index, worker, err);
}

static bool compress_frames(struct encoder *e, struct error *err)
{
    struct frame_source *source = e->source;
    if (!source->drawing->palette.count &&
        !parallel_for(source->ctx, e->samples, 1, survey_sample, e, err))
        return false;
    /* The second time round, if there is one, every colour is known. */
    do {
        compressed_frames_free(e->compressed);
        e->palette_lacks_a_colour = false;
        e->distinct_bytes = 0;
        e->compressed = compressed_frames_new(source->timeline->count, source->ctx, err);
        if (!e->compressed || !choose_palette(e, err) || !choose_compression(e, err) ||
            !frame_source_for_each(source, compress_frame, e, err))
            return false;
    } while (e->palette_lacks_a_colour);

    /* A film that turns out to repeat itself can afford to be compressed like a still. */
    int distinct = 0;
    for (int index = 0; index < e->compressed->count; index++)
        distinct += e->compressed->at[index].owner == index;
    if (e->effort == EFFORT_TIGHT || e->distinct_bytes > TIGHT_BYTES ||
        distinct > e->compressed->count / 4)
        return true;
    e->effort = EFFORT_TIGHT;
    return parallel_for(source->ctx, e->compressed->count, 1, compress_frame_again, e, err);
}

static bool encode(struct frame_source *source, struct encoded *out, struct error *err)
{
    int threads = source->ctx->threads;
    struct encoder *e =
        render_calloc(source->ctx, sizeof *e + (size_t)threads * sizeof *e->workers, err);
    if (!e)
        return false;
    e->source = source;
    e->format.scale = source->scale;
    e->samples = MIN(MAX_SAMPLES, 1 + source->timeline->count / FRAMES_PER_SAMPLE);
    bool ok = compress_frames(e, err);
    for (int worker = 0; worker < threads; worker++) {
        render_free(e->workers[worker].scanlines.bytes);
        deflater_release(&e->workers[worker].deflater, source->ctx);
    }
    ok = ok && png_file_write(source, e->compressed, &e->palette, e->format.bits, out, err);
    compressed_frames_free(e->compressed);
    render_free(e->map);
    render_free(e);
    return ok;
}

const struct format png_format = {
    .name = "png",
    .alias = "apng",
    .media_type = "image/png", /* GitHub's image proxy refuses image/apng. */
    .min_delay_ms = 11,
    .encode = encode,
};
