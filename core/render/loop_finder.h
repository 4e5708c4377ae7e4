/* Finds the stretch of an animation that is best played over and over. */
#pragma once

#include "core/frames/frame_source.h"

struct loop_finder;

struct stretch {
    int first, count; /* In the timeline that was surveyed. */
};

/* Draws every frame of the source's timeline. Returns NULL with `err`. Release with render_free().
 */
struct loop_finder *loop_finder_new(struct frame_source *source, struct error *err);

/* How many frames there are before the pixels and the delays repeat; all of them if they never do.
 */
int loop_finder_period(const struct loop_finder *finder);

/* A stretch of at most `most` frames, and not many fewer, that has much to see and whose end leads
 * smoothly to its start. */
struct stretch loop_finder_choose(const struct loop_finder *finder, int most);
