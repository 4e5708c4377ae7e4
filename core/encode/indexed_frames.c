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
    struct room indices;
    struct palette own_palette;
    bool has_own_palette, is_exact;
};

struct worker {
    struct slot slots[2];
    struct colour_set colours;
    struct colour_map map;
};

struct plates {
    struct film *film;
    int samples;
    struct palette common;
    struct colour_map map;       /* For an exact common palette. */
    struct quantiser *quantiser; /* For a lossy one. */
    pthread_mutex_t sample_lock; /* Guards the quantiser's counts, and the next. */
    struct colour_set sampled;
    struct worker workers[];
};

static bool survey_sample(void *context, int sample, int worker, struct error *err)
{
    struct plates *plates = context;
    const struct frame *frame =
        film_frame(plates->film, worker, film_sample(plates->film, sample, plates->samples), err);
    if (!frame)
        return false;
    pthread_mutex_lock(&plates->sample_lock);
    if (plates->quantiser)
        quantiser_count(plates->quantiser, frame->colours, frame_pixels(frame));
    else
        colour_set_add(&plates->sampled, frame->colours, frame_pixels(frame));
    pthread_mutex_unlock(&plates->sample_lock);
    return true;
}

static bool choose_common_palette(struct plates *plates, struct error *err)
{
    struct pace *pace = plates->film->pace;
    if (!pace_for(pace, plates->samples, 1, survey_sample, plates, err))
        return false;
    if (!plates->sampled.too_many) {
        colour_set_sorted(&plates->sampled, &plates->common);
        colour_map_init(&plates->map, &plates->common);
        return true;
    }
    plates->quantiser = pace_calloc(pace, sizeof *plates->quantiser, err);
    if (!plates->quantiser || !pace_for(pace, plates->samples, 1, survey_sample, plates, err))
        return false;
    quantiser_choose(plates->quantiser, LOSSY_COLOURS);
    plates->common = plates->quantiser->palette;
    return true;
}

struct plates *plates_new(struct film *film, struct error *err)
{
    struct plates *plates = pace_calloc(
        film->pace, sizeof *plates + (size_t)film->pace->threads * sizeof *plates->workers, err);
    if (!plates)
        return NULL;
    plates->film = film;
    plates->samples = MIN(MAX_SAMPLES, film->timeline->count);
    plates->common = film->drawing->palette;
    pthread_mutex_init(&plates->sample_lock, NULL);
    if (plates->common.count || choose_common_palette(plates, err))
        return plates;
    plates_free(plates);
    return NULL;
}

void plates_free(struct plates *plates)
{
    if (!plates)
        return;
    for (int worker = 0; worker < plates->film->pace->threads; worker++)
        for (int i = 0; i < 2; i++)
            pace_free(plates->workers[worker].slots[i].indices.bytes);
    pthread_mutex_destroy(&plates->sample_lock);
    pace_free(plates->quantiser);
    pace_free(plates);
}

const struct palette *plates_common_palette(const struct plates *plates)
{
    return &plates->common;
}

/* For a rich frame in a film whose samples were all plain. */
static bool quantise_alone(struct plates *plates, const struct frame *frame, struct slot *slot,
                           struct error *err)
{
    struct quantiser *quantiser = pace_calloc(plates->film->pace, sizeof *quantiser, err);
    if (!quantiser)
        return false;
    quantiser_count(quantiser, frame->colours, frame_pixels(frame));
    quantiser_choose(quantiser, LOSSY_COLOURS);
    quantiser_map(quantiser, frame->colours, slot->indices.bytes, frame_pixels(frame));
    slot->own_palette = quantiser->palette;
    pace_free(quantiser);
    return true;
}

static bool convert(struct plates *plates, struct worker *worker, const struct frame *frame,
                    struct slot *slot, struct error *err)
{
    size_t pixels = frame_pixels(frame);
    if (!pace_make_room(plates->film->pace, &slot->indices, pixels, err))
        return false;
    slot->is_exact = true;
    slot->has_own_palette = false;
    if (!plates->quantiser &&
        colour_map_apply(&plates->map, frame->colours, slot->indices.bytes, pixels))
        return true;

    memset(&worker->colours, 0, sizeof worker->colours);
    colour_set_add(&worker->colours, frame->colours, pixels);
    slot->is_exact = !worker->colours.too_many;
    slot->has_own_palette = slot->is_exact || !plates->quantiser;
    if (slot->is_exact) {
        colour_set_sorted(&worker->colours, &slot->own_palette);
        colour_map_init(&worker->map, &slot->own_palette);
        colour_map_apply(&worker->map, frame->colours, slot->indices.bytes, pixels);
    } else if (plates->quantiser) {
        quantiser_map(plates->quantiser, frame->colours, slot->indices.bytes, pixels);
    } else {
        return quantise_alone(plates, frame, slot, err);
    }
    return true;
}

static bool plate_of(struct plates *plates, struct worker *worker, int index,
                     const struct frame *frame, struct plate *plate, struct error *err)
{
    *plate = (struct plate){*frame, &plates->common, frame};
    if (frame->indices)
        return true;
    struct slot *slot = &worker->slots[index % 2];
    if (slot->index != index + 1 && !convert(plates, worker, frame, slot, err))
        return false;
    slot->index = index + 1;
    *plate = (struct plate){{frame->width, frame->height, slot->indices.bytes, NULL},
                            slot->has_own_palette ? &slot->own_palette : &plates->common,
                            slot->is_exact ? frame : NULL};
    return true;
}

bool plates_get(struct plates *plates, int worker, int index, struct plate *plate,
                struct plate *previous, struct error *err)
{
    const struct frame *before,
        *frame = film_frame_after(plates->film, worker, index, &before, err);
    *previous = (struct plate){0};
    return frame &&
           (!before ||
            plate_of(plates, &plates->workers[worker], index - 1, before, previous, err)) &&
           plate_of(plates, &plates->workers[worker], index, frame, plate, err);
}
