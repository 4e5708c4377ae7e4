/* Two hash tables of colours. A colour_set uses Fibonacci hashing with linear probing, and is at
 * most a quarter full. A colour_map uses perfect hashing: multipliers are drawn from a fixed seed
 * until one sends every colour of the palette to a slot of its own. */
#include "core/frames/palette.h"

#include "core/base/cpu.h"
#include "core/base/random.h"

#include <stdlib.h>

enum { COLOUR_BITS = 0xffffff, SLOT_IN_USE = 1 << 24 };

static void add_colour(struct colour_set *set, uint32_t colour)
{
    size_t slot = (colour * 0x9e3779b1U >> 16) % COUNT_OF(set->slots);
    for (; set->slots[slot]; slot = (slot + 1) % COUNT_OF(set->slots))
        if (set->slots[slot] == (colour | SLOT_IN_USE))
            return;
    if (set->palette.count == PALETTE_MAX_COLOURS) {
        set->too_many = true;
        return;
    }
    set->slots[slot] = colour | SLOT_IN_USE;
    set->palette.colours[set->palette.count++] = colour;
}

void colour_set_add(struct colour_set *set, const uint32_t *colours, size_t count)
{
    for (size_t i = 0; i < count && !set->too_many; i++)
        if (!i || colours[i] != colours[i - 1])
            add_colour(set, colours[i]);
}

void colour_set_merge(struct colour_set *set, const struct colour_set *other)
{
    set->too_many |= other->too_many;
    colour_set_add(set, other->palette.colours, (size_t)other->palette.count);
}

/* Roughly the luma, and then the colour itself, so that no two compare equal. */
static int64_t sort_key(uint32_t colour)
{
    return (int64_t)(3 * RED_OF(colour) + 6 * GREEN_OF(colour) + BLUE_OF(colour)) << 24 | colour;
}

static int by_lightness(const void *a, const void *b)
{
    int64_t difference = sort_key(*(const uint32_t *)a) - sort_key(*(const uint32_t *)b);
    return (difference > 0) - (difference < 0);
}

void colour_set_sorted(const struct colour_set *set, struct palette *palette)
{
    *palette = set->palette;
    qsort(palette->colours, (size_t)palette->count, sizeof *palette->colours, by_lightness);
}

static uint32_t slot_of(uint32_t multiplier, uint32_t colour)
{
    return colour * multiplier >> (32 - COLOUR_MAP_BITS);
}

/* Returns false if two colours collide under the map's multiplier. */
static bool fill_map(struct colour_map *map, const struct palette *palette)
{
    for (int i = 0; i < palette->count; i++)
        map->slots[slot_of(map->multiplier, palette->colours[i])] =
            palette->colours[i] | (uint32_t)i << 24;
    for (int i = 0; i < palette->count; i++)
        if ((map->slots[slot_of(map->multiplier, palette->colours[i])] & COLOUR_BITS) !=
            palette->colours[i])
            return false;
    return true;
}

void colour_map_init(struct colour_map *map, const struct palette *palette)
{
    /* Every slot always holds a colour of the palette with its right index, so one that is unused
     * or left from a failed try cannot give a false match. */
    for (int i = 0; i < COUNT_OF(map->slots); i++)
        map->slots[i] = palette->colours[0];
    /* About one multiplier in eight suits a full palette. */
    uint64_t state = 0;
    do
        map->multiplier = (uint32_t)random_next(&state) | 1;
    while (!fill_map(map, palette));
}

ALSO_FOR_AVX2 bool colour_map_apply(const struct colour_map *restrict map,
                                    const uint32_t *restrict colours, uint8_t *restrict indices,
                                    size_t count)
{
    uint32_t mismatch = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t slot = map->slots[slot_of(map->multiplier, colours[i])];
        mismatch |= slot ^ colours[i];
        indices[i] = (uint8_t)(slot >> 24);
    }
    return !(mismatch & COLOUR_BITS);
}
