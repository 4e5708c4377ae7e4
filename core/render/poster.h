/* Picks the frame that stands for an animation in a still preview. */
#pragma once

#include "core/frames/frame_source.h"

/* Cuts `timeline`, which is the film's, down to its most varied frame. */
bool poster_pick(struct film *film, struct timeline *timeline, struct error *err);
