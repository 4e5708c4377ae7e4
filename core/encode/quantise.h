/* Lossy palettes, for pictures of more than 256 colours. Nothing is dithered: a colour always
 * becomes the same entry, so what stands still in an animation does not shimmer. */
#pragma once

#include "core/frames/frame.h"

#include <stdatomic.h>

/* Colours are told apart to six bits a channel. */
enum { QUANTISE_BINS = 1 << 18, QUANTISE_KEPT_BITS = 0xfcfcfc };

/* Start with all zeros. Count pixels, choose the palette, then map. */
struct quantiser {
    struct palette palette;
    int in_use; /* How many bins have been counted in. */
    uint32_t counts[QUANTISE_BINS];
    uint32_t bins_in_use[QUANTISE_BINS];
    _Atomic uint16_t nearest[QUANTISE_BINS]; /* An index plus one, found when first needed. */
};

void quantiser_count(struct quantiser *quantiser, const uint32_t *colours, size_t count);
/* Some pixel must have been counted. */
void quantiser_choose(struct quantiser *quantiser, int most_colours);
/* Threads may do this at once. */
void quantiser_map(struct quantiser *quantiser, const uint32_t *colours, uint8_t *indices,
                   size_t count);
/* The mean squared error in a channel, of mapping these colours. */
double quantiser_error(struct quantiser *quantiser, const uint32_t *colours, size_t count);
/* Makes it as new, if it has mapped only colours that it counted. */
void quantiser_reset(struct quantiser *quantiser);
