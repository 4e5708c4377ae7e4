/* An area is measured by a bit-parallel flood fill, on bitmaps with 64 pixels to a word. A worklist
 * holds the words that have been reached; each is filled sideways at once, and then seeds its four
 * neighbours.
 *
 * A program may repaint a large area between every two measurements, so the last few large ones are
 * tracked incrementally. A painted pixel nearly always adds one to an area, takes one away or
 * leaves it alone, which its eight neighbours can tell. Only a pixel that may join or split
 * something, or that is near a fence, has the area filled again. params.h explains fences. */
#include "core/languages/floater/areas.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum {
    MIN_TRACKED = 256, /* Pixels. A smaller area is filled about as fast as it is tracked. */
    WORDS_BETWEEN_CHECKS = 1 << 16, /* Between calls of render_checkpoint(). */
    WORK_PLANES = 3, /* `pushes`, `pending` and `worklist`, which come before the areas' own. */
};

static size_t word_of(const struct areas *areas, int x, int y)
{
    return (size_t)(y + 1) * areas->row_words + (size_t)(x + 64) / 64;
}

static uint64_t bit_of(int x)
{
    return UINT64_C(1) << (x & 63);
}

static bool has(const struct areas *areas, const uint64_t *plane, int x, int y)
{
    return plane[word_of(areas, x, y)] & bit_of(x);
}

static void put(const struct areas *areas, uint64_t *plane, int x, int y, bool value)
{
    uint64_t *word = &plane[word_of(areas, x, y)];
    *word = value ? *word | bit_of(x) : *word & ~bit_of(x);
}

void areas_release(struct areas *areas)
{
    render_free(areas->pushes);
    *areas = (struct areas){0};
}

static bool is_current(const struct areas *areas, const struct field *field)
{
    return areas->stride == field->stride && areas->rows == field->rows;
}

static bool make_planes(struct areas *areas, const struct field *field, struct render_context *ctx,
                        struct error *err)
{
    areas_release(areas);
    /* One word for the pixels that do not fill a whole one, and one of border at each end. */
    size_t row_words = (size_t)field->stride / 64 + 3;
    size_t words = row_words * ((size_t)field->rows + 2);
    uint64_t *block = render_calloc(ctx, (WORK_PLANES + AREA_SLOTS) * words * sizeof *block, err);
    if (!block)
        return false;
    *areas = (struct areas){.stride = field->stride,
                            .rows = field->rows,
                            .row_words = row_words,
                            .pushes = block,
                            .pending = block + words,
                            .worklist = (void *)(block + 2 * words)};
    for (int slot = 0; slot < AREA_SLOTS; slot++)
        areas->slots[slot].bits = block + (size_t)(WORK_PLANES + slot) * words;
    for (int y = 0; y < field->height; y++)
        for (int x = 0; x < field->width; x++)
            if (*field_cell(field, x, y) >> CELL_GROUP_SHIFT == GROUP_PUSH)
                put(areas, areas->pushes, x, y, true);
    return true;
}

/* Takes the fenced pixels out of the plane of pushes, or puts them back. */
static void set_fences(struct areas *areas, const struct field *field, struct place place,
                       bool raised)
{
    for (int ahead = -1; ahead <= 1; ahead += 2)
        for (int way = -1; way <= 1; way += 2)
            for (int aside = 0; field_group_at(field, place, ahead, aside) == GROUP_PUSH &&
                                field_group_at(field, place, 0, aside) == GROUP_PUSH;
                 aside += way) {
                struct place fenced = place_offset(place, ahead, aside);
                put(areas, areas->pushes, fenced.x, fenced.y, !raised);
            }
}

/* The runs of `open` that hold a bit of `seeds`, found in doubling strides (a Kogge-Stone fill).
 * With `open` 01110110 and `seeds` 00100000, that is 01110000. */
static uint64_t spread(uint64_t seeds, uint64_t open)
{
    uint64_t up = open, down = open;
    for (int stride = 1; stride < 64; stride *= 2) {
        seeds |= (up & seeds << stride) | (down & seeds >> stride);
        up &= up << stride;
        down &= down >> stride;
    }
    return seeds;
}

static inline void seed(struct areas *areas, const struct area *area, size_t *waiting, size_t word,
                        uint64_t seeds)
{
    seeds &= areas->pushes[word] & ~area->bits[word];
    if (seeds && !areas->pending[word])
        areas->worklist[(*waiting)++] = (uint32_t)word;
    areas->pending[word] |= seeds;
}

static void widen_span(struct area *area, size_t word)
{
    area->first_word = MIN(area->first_word, word);
    area->end_word = MAX(area->end_word, word + 1);
}

static bool flood(struct areas *areas, struct area *area, struct render_context *ctx,
                  struct error *err)
{
    size_t waiting = 0, start = word_of(areas, area->place.x, area->place.y);
    area->first_word = area->end_word = start;
    seed(areas, area, &waiting, start, bit_of(area->place.x));
    for (size_t done = 1; waiting; done++) {
        if (done % WORDS_BETWEEN_CHECKS == 0 && !render_checkpoint(ctx, err))
            return false;
        size_t word = areas->worklist[--waiting];
        uint64_t open = areas->pushes[word] & ~area->bits[word];
        uint64_t reached = open == UINT64_MAX ? open : spread(areas->pending[word], open);
        areas->pending[word] = 0;
        area->bits[word] |= reached;
        area->count += __builtin_popcountll(reached);
        widen_span(area, word);
        seed(areas, area, &waiting, word - areas->row_words, reached);
        seed(areas, area, &waiting, word + areas->row_words, reached);
        seed(areas, area, &waiting, word - 1, reached << 63);
        seed(areas, area, &waiting, word + 1, reached >> 63);
    }
    return true;
}

/* How far the PUSH pixels go on beside `place`, in the direction and with the sign of `way`. */
static int run_length(const struct field *field, struct place place, int way)
{
    int aside = 0;
    while (field_group_at(field, place, 0, aside + way) == GROUP_PUSH)
        aside += way;
    return aside;
}

int areas_measure(struct areas *areas, const struct field *field, struct place place,
                  struct render_context *ctx, struct error *err)
{
    assert(field_group(field, place.x, place.y) == GROUP_PUSH);
    if (!is_current(areas, field) && !make_planes(areas, field, ctx, err))
        return 0;
    for (const struct area *known = areas->slots; known < areas->slots + AREA_SLOTS; known++)
        if (known->tracked && known->place.x == place.x && known->place.y == place.y &&
            known->place.vertical == place.vertical)
            return known->count;

    struct area *area = &areas->slots[areas->spare];
    memset(area->bits + area->first_word, 0,
           (area->end_word - area->first_word) * sizeof *area->bits);
    *area = (struct area){.place = place,
                          .least_aside = run_length(field, place, -1),
                          .most_aside = run_length(field, place, 1),
                          .bits = area->bits};
    set_fences(areas, field, place, true);
    bool flooded = flood(areas, area, ctx, err);
    set_fences(areas, field, place, false);
    if (area->count >= MIN_TRACKED) {
        area->tracked = true;
        areas->spare = (areas->spare + 1) % AREA_SLOTS;
        areas->slots[areas->spare].tracked = false;
        flooded = flooded && render_checkpoint(ctx, err);
    }
    return flooded ? area->count : 0;
}

/* Whether the pixel, or one of the eight round it, could be fenced or decide a fence. */
static bool is_near_fences(const struct area *area, int x, int y)
{
    int across = x - area->place.x, down = y - area->place.y;
    int ahead = area->place.vertical ? down : across, aside = area->place.vertical ? across : down;
    return abs(ahead) <= 2 && aside >= area->least_aside - 1 && aside <= area->most_aside + 1;
}

/* Updates an area for a pixel that has joined or left GROUP_PUSH. Returns false if that may have
 * merged it with another, because the pixel also touches a PUSH outside it, or split it, because
 * the neighbours that share a side with the pixel are not all linked round the corners. */
static bool track_change(const struct areas *areas, struct area *area, int x, int y, bool joined)
{
    /* The neighbours, clockwise; the even ones share a side with the pixel. */
    static const int8_t ring[8][2] = {{0, -1}, {1, -1}, {1, 0},  {1, 1},
                                      {0, 1},  {-1, 1}, {-1, 0}, {-1, -1}};
    bool inside[8];
    int touching = 0, touching_others = 0, links = 0;
    for (int i = 0; i < 8; i++)
        inside[i] = has(areas, area->bits, x + ring[i][0], y + ring[i][1]);
    for (int i = 0; i < 8; i += 2) {
        if (inside[i])
            touching++;
        else if (has(areas, areas->pushes, x + ring[i][0], y + ring[i][1]))
            touching_others++;
        if (inside[i] && inside[i + 1] && inside[(i + 2) % 8])
            links++;
    }
    if (!touching)
        return true;
    put(areas, area->bits, x, y, joined);
    widen_span(area, word_of(areas, x, y));
    area->count += joined ? 1 : -1;
    return joined ? !touching_others : touching - links <= 1;
}

void areas_note_change(struct areas *areas, const struct field *field, int x, int y)
{
    if (!is_current(areas, field))
        return;
    bool joined = field_group(field, x, y) == GROUP_PUSH;
    put(areas, areas->pushes, x, y, joined);
    for (struct area *area = areas->slots; area < areas->slots + AREA_SLOTS; area++)
        area->tracked =
            area->tracked && !is_near_fences(area, x, y) && track_change(areas, area, x, y, joined);
}
