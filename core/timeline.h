/* Which frames a request keeps, and how long each shows. */
#pragma once

#include "core/render.h"

/* Applies t, frames, step and interval. For a poster that the drawing does not name, the timeline
 * holds the candidates. Fails with `bad_parameter` for a frame that the drawing does not have. */
bool timeline_choose(struct timeline *timeline, const struct drawing *drawing,
                     const struct render_options *options, struct error *err);
