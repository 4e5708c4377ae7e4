/* Colour quantisation by variance-based median cut, over a histogram of six bits a channel. The
 * colours start as one box. The box with the largest squared error is cut at its mean, across the
 * channel in which it varies most, until there are enough; each box's mean is an entry. A pixel
 * then maps to the entry nearest its bin, which is searched for once and memoised. */
#include "core/encode/quantise.h"

#include "core/base/cpu.h"

#include <assert.h>
#include <math.h>

struct box {
    int first, end;  /* In bins_in_use. */
    double means[3]; /* By channel. */
    double error;    /* The sum of its pixels' squared distances from the mean. */
    int widest;      /* The channel with the most variance. */
};

static uint32_t bin_of(uint32_t colour)
{
    return (colour >> 2 & 0x3f) | (colour >> 4 & 0xfc0) | (colour >> 6 & 0x3f000);
}

/* Stretched so that black and white stay exact. */
static int channel_of(uint32_t bin, int channel)
{
    int six_bits = (int)(bin >> 6 * channel & 63);
    return six_bits << 2 | six_bits >> 4;
}

void quantiser_count(struct quantiser *quantiser, const uint32_t *colours, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t bin = bin_of(colours[i]);
        if (quantiser->counts[bin]++ == 0)
            quantiser->bins_in_use[quantiser->in_use++] = bin;
    }
}

void quantiser_reset(struct quantiser *quantiser)
{
    while (quantiser->in_use) {
        uint32_t bin = quantiser->bins_in_use[--quantiser->in_use];
        quantiser->counts[bin] = 0;
        atomic_store_explicit(&quantiser->nearest[bin], 0, memory_order_relaxed);
    }
}

static struct box measure(const struct quantiser *quantiser, int first, int end)
{
    int64_t pixels = 0, sums[3] = {0}, squares[3] = {0};
    for (int i = first; i < end; i++) {
        uint32_t bin = quantiser->bins_in_use[i];
        int64_t count = quantiser->counts[bin];
        pixels += count;
        for (int channel = 0; channel < 3; channel++) {
            sums[channel] += count * channel_of(bin, channel);
            squares[channel] += count * channel_of(bin, channel) * channel_of(bin, channel);
        }
    }
    struct box box = {.first = first, .end = end};
    double errors[3];
    for (int channel = 0; channel < 3; channel++) {
        box.means[channel] = (double)sums[channel] / (double)pixels;
        errors[channel] = (double)squares[channel] - box.means[channel] * (double)sums[channel];
        if (end - first > 1) /* One bin cannot be cut, whatever rounding says. */
            box.error += errors[channel];
        if (errors[channel] > errors[box.widest])
            box.widest = channel;
    }
    return box;
}

/* Moves the bins at or below the mean to the front, and returns where the others start. */
static int cut(struct quantiser *quantiser, const struct box *box)
{
    uint32_t *bins = quantiser->bins_in_use;
    int middle = box->first;
    for (int i = box->first; i < box->end; i++) {
        uint32_t bin = bins[i];
        if (channel_of(bin, box->widest) <= box->means[box->widest]) {
            bins[i] = bins[middle];
            bins[middle++] = bin;
        }
    }
    return middle;
}

void quantiser_choose(struct quantiser *quantiser, int most_colours)
{
    int in_use = quantiser->in_use, count = 1;
    assert(in_use > 0 && most_colours <= PALETTE_MAX_COLOURS);
    struct box boxes[PALETTE_MAX_COLOURS] = {measure(quantiser, 0, in_use)};
    for (; count < most_colours; count++) {
        struct box *worst = boxes;
        for (int i = 1; i < count; i++)
            if (boxes[i].error > worst->error)
                worst = &boxes[i];
        if (worst->error <= 0)
            break;
        int middle = cut(quantiser, worst);
        boxes[count] = measure(quantiser, middle, worst->end);
        *worst = measure(quantiser, worst->first, middle);
    }
    quantiser->palette.count = count;
    for (int i = 0; i < count; i++)
        quantiser->palette.colours[i] =
            RGB(lround(boxes[i].means[0]), lround(boxes[i].means[1]), lround(boxes[i].means[2]));
}

ALSO_FOR_AVX2 static int find_nearest(const struct palette *palette, uint32_t bin)
{
    int red = channel_of(bin, 0), green = channel_of(bin, 1), blue = channel_of(bin, 2);
    int32_t best = INT32_MAX; /* A distance, with its index in the low byte. */
    for (int i = 0; i < palette->count; i++) {
        uint32_t colour = palette->colours[i];
        int r = RED_OF(colour) - red, g = GREEN_OF(colour) - green, b = BLUE_OF(colour) - blue;
        int32_t candidate = (r * r + g * g + b * b) << 8 | i;
        best = MIN(best, candidate);
    }
    return best & 255;
}

void quantiser_map(struct quantiser *quantiser, const uint32_t *colours, uint8_t *indices,
                   size_t count)
{
    for (size_t i = 0; i < count; i++) {
        _Atomic uint16_t *nearest = &quantiser->nearest[bin_of(colours[i])];
        int known = atomic_load_explicit(nearest, memory_order_relaxed);
        if (!known) { /* Two threads may both get here, and store the same. */
            known = 1 + find_nearest(&quantiser->palette, bin_of(colours[i]));
            atomic_store_explicit(nearest, (uint16_t)known, memory_order_relaxed);
        }
        indices[i] = (uint8_t)(known - 1);
    }
}

double quantiser_error(struct quantiser *quantiser, const uint32_t *colours, size_t count)
{
    int64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        uint8_t index;
        quantiser_map(quantiser, &colours[i], &index, 1);
        sum += colour_distance(colours[i], quantiser->palette.colours[index]);
    }
    return (double)sum / (3 * (double)count);
}
