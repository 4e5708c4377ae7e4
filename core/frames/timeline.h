/* Which frames a request keeps, and how long each shows. */
#pragma once

#include "core/frames/frame_source.h"
#include "core/frames/render_options.h"

/* Applies t, frames, step and interval. A poster is one of the frames kept; if the drawing names
 * none, the timeline holds the candidates. Fails with `bad_parameter` for a frame that the drawing
 * does not have. */
bool timeline_choose(struct timeline *timeline, const struct drawing *drawing,
                     const struct render_options *options, struct error *err);

/* Keeps `count` neighbouring frames of `whole`, from its index `first`. */
void timeline_cut(struct timeline *cut, const struct timeline *whole, int first, int count);

/* Keeps `count` evenly spaced frames of `whole`, each showing until the next, so that the duration
 * stays. With `keep_last`, the last frame is one of them. */
void timeline_thin(struct timeline *thin, const struct timeline *whole, int count, bool keep_last);
