/* Picks the frame that stands for an animation in a still preview. */
#pragma once

#include "core/frames/frame_source.h"

/* Cuts `timeline`, which is the source's, down to its most varied frame. */
bool poster_pick(struct frame_source *source, struct timeline *timeline, struct error *err);
