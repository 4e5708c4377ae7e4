/* Sample frames give the common palette: their exact colours if those fit, or else a quantised
 * palette. convert() then takes the first of these that suits a frame: the exact common palette, an
 * exact one of its own, the lossy common one, a lossy one of its own. */
#include "core/encode/indexed_frames.h"

#include "core/encode/quantise.h"
#include "core/frames/palette.h"

#include <pthread.h>
#include <string.h>

/* A lossy palette leaves one index free, to stand for "unchanged". */
enum { MAX_SAMPLES = 12, LOSSY_COLOURS = PALETTE_MAX_COLOURS - 1 };

/* A converted frame. A worker has one for even frames and one for odd. */
struct slot {
    int index; /* Plus one; 0 for none. */
    struct scratch_buffer indices;
    struct palette own_palette;
    bool has_own_palette, is_exact;
};

struct worker {
    struct slot slots[2];
    struct colour_set colours;
    struct colour_map map;
};

struct indexed_frames {
    struct frame_source *source;
    int samples;
    struct palette common;
    struct colour_map map;       /* For an exact common palette. */
    struct quantiser *quantiser; /* For a lossy one. */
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
    return true;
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
    for (int worker = 0; worker < indexed->source->ctx->threads; worker++)
        for (int i = 0; i < 2; i++)
            render_free(indexed->workers[worker].slots[i].indices.bytes);
    pthread_mutex_destroy(&indexed->sample_lock);
    render_free(indexed->quantiser);
    render_free(indexed);
}

const struct palette *indexed_frames_common_palette(const struct indexed_frames *indexed)
{
    return &indexed->common;
}

/* For a frame of over 256 colours, when the samples had too few to need a common quantiser. */
static bool quantise_alone(struct indexed_frames *indexed, const struct frame *frame,
                           struct slot *slot, struct error *err)
{
    struct quantiser *quantiser = render_calloc(indexed->source->ctx, sizeof *quantiser, err);
    if (!quantiser)
        return false;
    quantiser_count(quantiser, frame->colours, frame_pixels(frame));
    quantiser_choose(quantiser, LOSSY_COLOURS);
    quantiser_map(quantiser, frame->colours, slot->indices.bytes, frame_pixels(frame));
    slot->own_palette = quantiser->palette;
    render_free(quantiser);
    return true;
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
    slot->has_own_palette = slot->is_exact || !indexed->quantiser;
    if (slot->is_exact) {
        colour_set_sorted(&worker->colours, &slot->own_palette);
        colour_map_init(&worker->map, &slot->own_palette);
        colour_map_apply(&worker->map, frame->colours, slot->indices.bytes, pixels);
    } else if (indexed->quantiser) {
        quantiser_map(indexed->quantiser, frame->colours, slot->indices.bytes, pixels);
    } else {
        return quantise_alone(indexed, frame, slot, err);
    }
    return true;
}

static bool indexed_frame_of(struct indexed_frames *indexed, struct worker *worker, int index,
                             const struct frame *frame, struct indexed_frame *current,
                             struct error *err)
{
    *current = (struct indexed_frame){*frame, &indexed->common, frame};
    if (frame->indices)
        return true;
    struct slot *slot = &worker->slots[index % 2];
    if (slot->index != index + 1 && !convert(indexed, worker, frame, slot, err))
        return false;
    slot->index = index + 1;
    *current = (struct indexed_frame){{frame->width, frame->height, slot->indices.bytes, NULL},
                                      slot->has_own_palette ? &slot->own_palette : &indexed->common,
                                      slot->is_exact ? frame : NULL};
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
