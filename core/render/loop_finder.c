/* As in video textures (Schödl and others, 2000), a stretch loops well if the frame after its last
 * resembles its first. Frames are compared by a fixed sample of their pixels: averages would make
 * all fine patterns look alike. */
#include "core/render/loop_finder.h"

#include "core/base/cpu.h"
#include "core/base/digest.h"
#include "core/base/random.h"

#include <stdlib.h>

enum {
    SAMPLED_PIXELS = 512,
    /* Frames that merely happen to be equal prove no cycle. */
    LEAST_REPEATED = 8,
    /* Lengths tried for each start. */
    MAX_LENGTHS = 96,
};

/* A stretch may be this share of the longest that fits. */
static const double LEAST_LENGTH = 0.7;
/* The share of its score that a stretch loses for the worst seam, and for each share of length. */
static const double SEAM_WEIGHT = 0.6, LENGTH_WEIGHT = 0.7;

struct summary {
    struct digest digest;
    int64_t delay_ms;
    uint8_t samples[3 * SAMPLED_PIXELS];
    double liveliness; /* Of all frames up to and including this one. */
};

struct loop_finder {
    struct frame_source *source;
    int count;
    double usual_difference; /* Between frames that have nothing to do with each other. */
    struct summary frames[];
};

static bool summarise(void *context, int index, int worker, struct error *err)
{
    struct loop_finder *finder = context;
    const struct frame *frame = frame_source_get(finder->source, worker, index, err);
    if (!frame)
        return false;
    struct summary *summary = &finder->frames[index];
    size_t pixels = frame_pixels(frame);
    summary->digest = frame->indices ? digest_of(frame->indices, pixels)
                                     : digest_of(frame->colours, pixels * sizeof *frame->colours);
    summary->delay_ms = finder->source->timeline->delays_ms[index];
    uint64_t seed = 0;
    for (uint8_t *sample = summary->samples; sample < summary->samples + sizeof summary->samples;
         sample += 3) {
        uint32_t colour = frame_colour(frame, &finder->source->drawing->palette,
                                       (size_t)random_below(&seed, (int)pixels));
        sample[0] = RED_OF(colour);
        sample[1] = GREEN_OF(colour);
        sample[2] = BLUE_OF(colour);
    }
    return true;
}

ALSO_FOR_AVX2 static int sum_of_differences(const uint8_t *a, const uint8_t *b, int count)
{
    int sum = 0;
    for (int i = 0; i < count; i++)
        sum += abs(a[i] - b[i]);
    return sum;
}

static int difference(const struct loop_finder *finder, int a, int b)
{
    return sum_of_differences(finder->frames[a].samples, finder->frames[b].samples,
                              3 * SAMPLED_PIXELS);
}

/* A frame is lively if it has contrast, and differs from the one before. Each of the two counts for
 * half, relative to the most that any frame has. */
static void rate_liveliness(struct loop_finder *finder)
{
    int contrasts[TIMELINE_MAX_FRAMES], motions[TIMELINE_MAX_FRAMES], most_contrast = 1,
                                                                      most_motion = 1;
    for (int index = 0; index < finder->count; index++) {
        const uint8_t *samples = finder->frames[index].samples;
        contrasts[index] = sum_of_differences(samples, samples + 3, 3 * (SAMPLED_PIXELS - 1));
        motions[index] = difference(finder, index, MAX(index - 1, 0));
        most_contrast = MAX(most_contrast, contrasts[index]);
        most_motion = MAX(most_motion, motions[index]);
        finder->usual_difference +=
            (double)difference(finder, index, (index + finder->count / 3 + 1) % finder->count) /
            finder->count;
    }
    double total = 0;
    for (int index = 0; index < finder->count; index++) {
        total +=
            ((double)contrasts[index] / most_contrast + (double)motions[index] / most_motion) / 2;
        finder->frames[index].liveliness = total;
    }
}

struct loop_finder *loop_finder_new(struct frame_source *source, struct error *err)
{
    int count = source->timeline->count;
    struct loop_finder *finder =
        render_calloc(source->ctx, sizeof *finder + (size_t)count * sizeof *finder->frames, err);
    if (!finder)
        return NULL;
    finder->source = source;
    finder->count = count;
    if (!frame_source_for_each(source, summarise, finder, err)) {
        render_free(finder);
        return NULL;
    }
    rate_liveliness(finder);
    return finder;
}

/* With a step, the last frame's delay is cut short, so that one is not compared. */
static bool repeats_after(const struct loop_finder *finder, int period)
{
    for (int index = period; index < finder->count; index++) {
        const struct summary *frame = &finder->frames[index], *earlier = frame - period;
        if (frame->digest.low != earlier->digest.low ||
            frame->digest.high != earlier->digest.high ||
            (frame->delay_ms != earlier->delay_ms && index < finder->count - 1))
            return false;
    }
    return true;
}

int loop_finder_period(const struct loop_finder *finder)
{
    for (int period = 1; period + MIN(period, LEAST_REPEATED) <= finder->count; period++)
        if (repeats_after(finder, period))
            return period;
    return finder->count;
}

static double score(const struct loop_finder *finder, struct stretch stretch, int most)
{
    int last = stretch.first + stretch.count - 1;
    double before = stretch.first ? finder->frames[stretch.first - 1].liveliness : 0;
    /* The program itself goes from its last frame to its first. */
    int seam = difference(finder, (last + 1) % finder->count, stretch.first);
    if (last + 1 == finder->count)
        seam += difference(finder, last, 0);
    double liveliness = (finder->frames[last].liveliness - before) / stretch.count;
    double roughness = MIN(seam / MAX(finder->usual_difference, 1), 1);
    double shortness = 1 - (double)stretch.count / most;
    /* A product, so that a blank stretch cannot win by its perfect seam. */
    return liveliness * (1 - SEAM_WEIGHT * roughness) * (1 - LENGTH_WEIGHT * shortness);
}

struct stretch loop_finder_choose(const struct loop_finder *finder, int most)
{
    struct stretch best = {0, most};
    double best_score = score(finder, best, most);
    int least = MAX(MAX((int)(LEAST_LENGTH * most), most - MAX_LENGTHS), MIN(most, 2));
    for (struct stretch stretch = {0, most}; stretch.count >= least; stretch.count--)
        for (stretch.first = 0; stretch.first + stretch.count <= finder->count; stretch.first++) {
            double its_score = score(finder, stretch, most);
            if (its_score > best_score) {
                best_score = its_score;
                best = stretch;
            }
        }
    return best;
}
