/* Exact palettes: finding the colours that frames use, and turning colours into indices. */
#pragma once

#include "core/frames/frame.h"

#include <stdbool.h>

/* Up to 256 colours, or the knowledge that there are more. Start with {0}. */
struct colour_set {
    struct palette palette; /* In the order of discovery. */
    bool too_many;
    uint32_t slots[4 * PALETTE_MAX_COLOURS];
};

void colour_set_add(struct colour_set *set, const uint32_t *colours, size_t count);
void colour_set_merge(struct colour_set *set, const struct colour_set *other);
/* From dark to light, so that a gradient is still one to PNG's row filters. */
void colour_set_sorted(const struct colour_set *set, struct palette *palette);

enum { COLOUR_MAP_BITS = 14 };

/* A hash table without collisions, so that a pixel costs one load and no branch. */
struct colour_map {
    uint32_t multiplier;
    uint32_t slots[1 << COLOUR_MAP_BITS]; /* A colour, with its index in the top byte. */
};

/* The palette must not be empty. */
void colour_map_init(struct colour_map *map, const struct palette *palette);
/* Returns false if some colour is not in the palette. */
bool colour_map_apply(const struct colour_map *map, const uint32_t *colours, uint8_t *indices,
                      size_t count);
