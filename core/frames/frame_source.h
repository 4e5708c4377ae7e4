/* The frames of a drawing that were asked for, drawn on demand. This is what encoders read, so
 * that memory follows the frames being worked on and not the length of the animation. */
#pragma once

#include "core/frames/conversion.h"
#include "core/frames/render_options.h"

enum { TIMELINE_MAX_FRAMES = 1025 };

/* Which frames of a drawing are shown, in ascending order, and for how long. */
struct timeline {
    int count;
    int frames[TIMELINE_MAX_FRAMES];
    int64_t delays_ms[TIMELINE_MAX_FRAMES];
};

/* A worker's two latest frames: an LRU cache that only that worker touches. */
struct frame_cache {
    void *scratch; /* The language's, kept between its calls to draw(). */
    struct frame frames[2];
    struct frame unconverted; /* Where the language draws, if there is a conversion. */
    int unconverted_number;   /* As in `numbers`. */
    int numbers[2];           /* In the drawing, plus one; 0 for none. */
    int newest;               /* 0 or 1: the one last asked for. */
};

/* What an encoder may give up to save bytes. */
enum loss {
    LOSS_NONE,
    LOSS_ONE_PALETTE,  /* Frames with too many colours share one palette, even if that bands. */
    LOSS_NEAR_COLOURS, /* A pixel may take a colour near its own. */
};

/* Set the members down to `ctx`, and zero the rest. The timeline may be swapped between passes. */
struct frame_source {
    const struct drawing *drawing;
    const struct conversion *conversion; /* NULL for none. With one, `drawing` is its `shown`. */
    const struct timeline *timeline;
    int scale;
    int plays; /* 0 is forever. */
    enum effort effort;
    enum loss loss;
    size_t
        max_bytes; /* An encoder may fail with `too_large` once it is past this; 0 for no budget. */
    struct render_context *ctx;
    bool has_banded; /* Set by an encoder for which LOSS_ONE_PALETTE has made a difference. */
    struct frame_cache caches[RENDER_MAX_THREADS];
    atomic_bool drawn[TIMELINE_MAX_FRAMES],
        failed[TIMELINE_MAX_FRAMES]; /* By number in the drawing. */
};

/* The timeline's frame `index`, unscaled. It and the one that `worker` asked for before it stay
 * valid until that worker's next call. Returns NULL with `err`. */
const struct frame *frame_source_get(struct frame_source *source, int worker, int index,
                                     struct error *err);

/* The same with the frame before it, which is NULL for the first. */
const struct frame *frame_source_get_pair(struct frame_source *source, int worker, int index,
                                          const struct frame **previous, struct error *err);

/* Runs `task` for every frame. A worker gets runs of neighbours, so that frame_source_get_pair()
 * seldom has to draw two. */
bool frame_source_for_each(struct frame_source *source, parallel_task *task, void *context,
                           struct error *err);

/* Draws each frame not yet drawn, in search of the first error. */
bool frame_source_check(struct frame_source *source, struct error *err);

/* Encoders look at samples first, so the failure that they meet need not be the program's first.
 * Call this after one has failed, to make `err` the first. */
void frame_source_find_first_error(struct frame_source *source, struct error *err);

/* The index of sample `sample` of `samples`, spread over the timeline. */
int frame_source_sample(const struct frame_source *source, int sample, int samples);

/* Sets a conversion, or takes note that it has been planned anew. The frame last drawn need not be
 * drawn again. */
void frame_source_convert(struct frame_source *source, const struct conversion *conversion);

void frame_source_release(struct frame_source *source);
