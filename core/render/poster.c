/* Picks the candidate frame whose colour histogram has the highest Shannon entropy. */
#include "core/render/poster.h"

#include <math.h>

/* Small enough that brightness, at most 765, decides only between all but equal entropies. */
static const double BRIGHTNESS_WEIGHT = 1e-9;

struct candidates {
    struct frame_source *source;
    double scores[TIMELINE_MAX_FRAMES]; /* By index in the timeline. */
};

/* The entropy of a frame's colours, at three bits a channel: 0 for a flat frame or one too dark to
 * make out. Brightness settles a tie, so black loses to any other flat colour. */
static bool score_frame(void *context, int index, int worker, struct error *err)
{
    struct candidates *candidates = context;
    const struct frame *frame = frame_source_get(candidates->source, worker, index, err);
    if (!frame)
        return false;
    int counts[512] = {0};
    double pixels = (double)frame_pixels(frame), score = 0;
    int64_t light = 0;
    for (size_t i = 0; i < frame_pixels(frame); i++) {
        uint32_t colour = frame_colour(frame, &candidates->source->drawing->palette, i);
        int red = RED_OF(colour) >> 5, green = GREEN_OF(colour) >> 5, blue = BLUE_OF(colour) >> 5;
        counts[red << 6 | green << 3 | blue]++;
        light += RED_OF(colour) + GREEN_OF(colour) + BLUE_OF(colour);
    }
    for (int bin = 0; bin < COUNT_OF(counts); bin++)
        if (counts[bin])
            score -= counts[bin] / pixels * log2(counts[bin] / pixels);
    candidates->scores[index] = score + (double)light / pixels * BRIGHTNESS_WEIGHT;
    return true;
}

bool poster_pick(struct frame_source *source, struct timeline *timeline, struct error *err)
{
    struct candidates candidates = {.source = source};
    if (timeline->count > 1 &&
        !parallel_for(source->ctx, timeline->count, 1, score_frame, &candidates, err))
        return false;
    int best = 0;
    for (int index = 1; index < timeline->count; index++)
        if (candidates.scores[index] > candidates.scores[best])
            best = index;
    timeline->frames[0] = timeline->frames[best];
    timeline->count = 1;
    return true;
}
