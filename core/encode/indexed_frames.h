/* A film's frames as indices into palettes, for a format that has nothing else.
 *
 * A frame of up to 256 colours is always exact, with a palette of its own if the common one lacks
 * a colour. Richer frames share one lossy palette, so that nothing flickers between them. */
#pragma once

#include "core/frames/frame_source.h"

struct plate {
    struct frame frame;            /* Of indices. */
    const struct palette *palette; /* The common one, or the frame's own. */
    const struct frame *exact;     /* The frame as drawn, unless colours were lost. */
};

struct plates;

/* Chooses the common palette from samples. Returns NULL with `err`. */
struct plates *plates_new(struct film *film, struct error *err);
void plates_free(struct plates *plates);

const struct palette *plates_common_palette(const struct plates *plates);

/* As film_frame_after(). For the first frame, `previous->palette` is NULL. */
bool plates_get(struct plates *plates, int worker, int index, struct plate *plate,
                struct plate *previous, struct error *err);
