/* Sample frames give the common palette: their exact colours if those fit, or else a quantised
 * palette. convert() then takes the first of these that suits a frame: the exact common palette, an
 * exact one of its own, the lossy common one, a lossy one of its own. */
#include "core/encode/indexed_frames.h"

#include "core/encode/quantise.h"
#include "core/frames/palette.h"

#include <pthread.h>
#include <string.h>

/* A lossy palette leaves one index free, to stand for "unchanged". */
enum { MAX_SAMPLES = 12, LOSSY_COLOURS = PALETTE_MAX_COLOURS - 1, BANDING_SAMPLES = 3 };

/* A mean squared error below this, which is 40 dB, shows no bands. */
static const double UNSEEN_ERROR = 6.5;
/* Palettes of their own must divide the error by this much, which is 3 dB, to be worth their bytes.
 */
static const double OWN_PALETTE_GAIN = 2;

/* A converted frame. A worker has one for even frames and one for odd. */
struct slot {
    int index; /* Plus one; 0 for none. */
    struct scratch_buffer indices, rounded;
    struct frame
        rounded_frame; /* For a lossy palette of its own: what that was told of the frame. */
    struct palette own_palette;
    bool has_own_palette, is_exact;
};

struct worker {
    struct slot slots[2];
    struct colour_set colours;
    struct colour_map map;
    struct quantiser
        *quantiser; /* For lossy palettes of single frames; NULL until one is needed. */
};

struct indexed_frames {
    struct frame_source *source;
    int samples;
    struct palette common;
    struct colour_map map;       /* For an exact common palette. */
    struct quantiser *quantiser; /* For a lossy one. */
    bool bands;                  /* That one is too coarse to use. */
    double common_errors[BANDING_SAMPLES], own_errors[BANDING_SAMPLES];
    pthread_mutex_t sample_lock; /* Guards the quantiser's counts, and `sampled`. */
    struct colour_set sampled;
    struct worker workers[];
};

static bool survey_sample(void *context, int sample, int worker, struct error *err)
{
    struct indexed_frames *indexed = context;
    const struct frame *frame =
        frame_source_get(indexed->source, worker,
                         frame_source_sample(indexed->source, sample, indexed->samples), err);
    if (!frame)
        return false;
    pthread_mutex_lock(&indexed->sample_lock);
    if (indexed->quantiser)
        quantiser_count(indexed->quantiser, frame->colours, frame_pixels(frame));
    else
        colour_set_add(&indexed->sampled, frame->colours, frame_pixels(frame));
    pthread_mutex_unlock(&indexed->sample_lock);
    return true;
}

/* Gives the worker's quantiser a palette for this frame alone. */
static bool choose_own_palette(struct indexed_frames *indexed, struct worker *worker,
                               const struct frame *frame, struct error *err)
{
    if (!worker->quantiser)
        worker->quantiser = render_calloc(indexed->source->ctx, sizeof *worker->quantiser, err);
    if (!worker->quantiser)
        return false;
    quantiser_reset(worker->quantiser);
    quantiser_count(worker->quantiser, frame->colours, frame_pixels(frame));
    quantiser_choose(worker->quantiser, LOSSY_COLOURS);
    return true;
}

static bool measure_banding(void *context, int sample, int worker, struct error *err)
{
    struct indexed_frames *indexed = context;
    struct worker *own = &indexed->workers[worker];
    const struct frame *frame =
        frame_source_get(indexed->source, worker,
                         frame_source_sample(indexed->source, sample, BANDING_SAMPLES), err);
    if (!frame || !choose_own_palette(indexed, own, frame, err))
        return false;
    indexed->common_errors[sample] =
        quantiser_error(indexed->quantiser, frame->colours, frame_pixels(frame));
    indexed->own_errors[sample] =
        quantiser_error(own->quantiser, frame->colours, frame_pixels(frame));
    return true;
}

static bool judge_banding(struct indexed_frames *indexed, struct error *err)
{
    if (!parallel_for(indexed->source->ctx, BANDING_SAMPLES, 1, measure_banding, indexed, err))
        return false;
    double common = 0, own = 0;
    for (int sample = 0; sample < BANDING_SAMPLES; sample++) {
        common += indexed->common_errors[sample] / BANDING_SAMPLES;
        own += indexed->own_errors[sample] / BANDING_SAMPLES;
    }
    bool bands = common > UNSEEN_ERROR && common > OWN_PALETTE_GAIN * own;
    indexed->source->has_banded = bands && indexed->source->loss == LOSS_ONE_PALETTE;
    indexed->bands = bands && !indexed->source->has_banded;
    return true;
}

static bool choose_common_palette(struct indexed_frames *indexed, struct error *err)
{
    struct render_context *ctx = indexed->source->ctx;
    if (!parallel_for(ctx, indexed->samples, 1, survey_sample, indexed, err))
        return false;
    if (!indexed->sampled.too_many) {
        colour_set_sorted(&indexed->sampled, &indexed->common);
        colour_map_init(&indexed->map, &indexed->common);
        return true;
    }
    indexed->quantiser = render_calloc(ctx, sizeof *indexed->quantiser, err);
    if (!indexed->quantiser || !parallel_for(ctx, indexed->samples, 1, survey_sample, indexed, err))
        return false;
    quantiser_choose(indexed->quantiser, LOSSY_COLOURS);
    indexed->common = indexed->quantiser->palette;
    return indexed->samples == 1 || judge_banding(indexed, err);
}

struct indexed_frames *indexed_frames_new(struct frame_source *source, struct error *err)
{
    struct indexed_frames *indexed = render_calloc(
        source->ctx, sizeof *indexed + (size_t)source->ctx->threads * sizeof *indexed->workers,
        err);
    if (!indexed)
        return NULL;
    indexed->source = source;
    indexed->samples = MIN(MAX_SAMPLES, source->timeline->count);
    indexed->common = source->drawing->palette;
    pthread_mutex_init(&indexed->sample_lock, NULL);
    if (indexed->common.count || choose_common_palette(indexed, err))
        return indexed;
    indexed_frames_free(indexed);
    return NULL;
}

void indexed_frames_free(struct indexed_frames *indexed)
{
    if (!indexed)
        return;
    for (int worker = 0; worker < indexed->source->ctx->threads; worker++) {
        for (int i = 0; i < 2; i++) {
            render_free(indexed->workers[worker].slots[i].indices.bytes);
            render_free(indexed->workers[worker].slots[i].rounded.bytes);
        }
        render_free(indexed->workers[worker].quantiser);
    }
    pthread_mutex_destroy(&indexed->sample_lock);
    render_free(indexed->quantiser);
    render_free(indexed);
}

const struct palette *indexed_frames_common_palette(const struct indexed_frames *indexed)
{
    return &indexed->common;
}

static bool convert(struct indexed_frames *indexed, struct worker *worker,
                    const struct frame *frame, struct slot *slot, struct error *err)
{
    size_t pixels = frame_pixels(frame);
    if (!scratch_buffer_grow(indexed->source->ctx, &slot->indices, pixels, err))
        return false;
    slot->is_exact = true;
    slot->has_own_palette = false;
    if (!indexed->quantiser &&
        colour_map_apply(&indexed->map, frame->colours, slot->indices.bytes, pixels))
        return true;

    memset(&worker->colours, 0, sizeof worker->colours);
    colour_set_add(&worker->colours, frame->colours, pixels);
    slot->is_exact = !worker->colours.too_many;
    slot->has_own_palette = slot->is_exact || !indexed->quantiser || indexed->bands;
    if (slot->is_exact) {
        colour_set_sorted(&worker->colours, &slot->own_palette);
        colour_map_init(&worker->map, &slot->own_palette);
        colour_map_apply(&worker->map, frame->colours, slot->indices.bytes, pixels);
    } else if (!slot->has_own_palette) {
        quantiser_map(indexed->quantiser, frame->colours, slot->indices.bytes, pixels);
    } else {
        if (!choose_own_palette(indexed, worker, frame, err))
            return false;
        quantiser_map(worker->quantiser, frame->colours, slot->indices.bytes, pixels);
        slot->own_palette = worker->quantiser->palette;
        if (!scratch_buffer_grow(indexed->source->ctx, &slot->rounded, pixels * sizeof(uint32_t),
                                 err))
            return false;
        slot->rounded_frame =
            (struct frame){frame->width, frame->height, .colours = (void *)slot->rounded.bytes};
        for (size_t i = 0; i < pixels; i++)
            slot->rounded_frame.colours[i] = frame->colours[i] & QUANTISE_KEPT_BITS;
    }
    return true;
}

static bool indexed_frame_of(struct indexed_frames *indexed, struct worker *worker, int index,
                             const struct frame *frame, struct indexed_frame *current,
                             struct error *err)
{
    *current = (struct indexed_frame){*frame, &indexed->common, frame, true};
    if (frame->indices)
        return true;
    struct slot *slot = &worker->slots[index % 2];
    if (slot->index != index + 1 && !convert(indexed, worker, frame, slot, err))
        return false;
    slot->index = index + 1;
    *current = (struct indexed_frame){
        {frame->width, frame->height, slot->indices.bytes, NULL},
        slot->has_own_palette ? &slot->own_palette : &indexed->common,
        slot->has_own_palette && !slot->is_exact ? &slot->rounded_frame : frame,
        slot->is_exact};
    return true;
}

bool indexed_frames_get(struct indexed_frames *indexed, int worker, int index,
                        struct indexed_frame *current, struct indexed_frame *previous,
                        struct error *err)
{
    const struct frame *before,
        *frame = frame_source_get_pair(indexed->source, worker, index, &before, err);
    *previous = (struct indexed_frame){0};
    return frame &&
           (!before || indexed_frame_of(indexed, &indexed->workers[worker], index - 1, before,
                                        previous, err)) &&
           indexed_frame_of(indexed, &indexed->workers[worker], index, frame, current, err);
}
