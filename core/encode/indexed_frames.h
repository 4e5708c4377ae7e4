/* A source's frames as indices into palettes, for a format that has nothing else.
 *
 * A frame of up to 256 colours is always exact, with a palette of its own if the common one lacks
 * a colour. Richer frames share one lossy palette, unless that would band and bytes are to spare:
 * then each has its own. */
#pragma once

#include "core/frames/frame_source.h"

struct indexed_frame {
    struct frame frame;            /* Of indices. */
    const struct palette *palette; /* The common one, or the frame's own. */
    const struct frame *drawn; /* What it was made from, less any bits that its palette ignores. */
    bool is_exact;             /* No colour was lost. */
};

struct indexed_frames;

/* Chooses the common palette from samples. Returns NULL with `err`. */
struct indexed_frames *indexed_frames_new(struct frame_source *source, struct error *err);
void indexed_frames_free(struct indexed_frames *indexed);

const struct palette *indexed_frames_common_palette(const struct indexed_frames *indexed);

/* As frame_source_get_pair(). For the first frame, `previous->palette` is NULL. */
bool indexed_frames_get(struct indexed_frames *indexed, int worker, int index,
                        struct indexed_frame *current, struct indexed_frame *previous,
                        struct error *err);
