/* The exact size of PUSH areas, which may be as large as the picture. */
#pragma once

#include "core/languages/floater/field.h"

/* One is always spare, for the next area to be measured in. */
enum { AREA_SLOTS = 5 };

struct area {
    bool tracked;                /* Its count and bits are kept true as the picture changes. */
    struct place place;          /* Where it was measured from. */
    int least_aside, most_aside; /* How far its fences could reach. */
    int count;                   /* Of its pixels. */
    uint64_t *bits;              /* A plane of its pixels. */
    size_t first_word, end_word; /* No bit is set outside these. */
};

/* Start with {0}. Each plane has a bit for a pixel, and a blank border, so that every word of the
 * picture has four neighbours. */
struct areas {
    int stride, rows;   /* The field's, when the planes were made. */
    size_t row_words;   /* In a row of a plane, with the border. */
    uint64_t *pushes;   /* The pixels of GROUP_PUSH. The other planes share its block. */
    uint64_t *pending;  /* Reached, but not yet spread from. */
    uint32_t *worklist; /* A stack of the indices of the words with pending bits. */
    struct area slots[AREA_SLOTS];
    int spare; /* The slot to use next. Slots are reused oldest first. */
};

/* The param of a PUSH, or 0 with `err`. */
int areas_measure(struct areas *areas, const struct field *field, struct place place,
                  struct render_context *ctx, struct error *err);

/* Call after a pixel has joined or left GROUP_PUSH. */
void areas_note_change(struct areas *areas, const struct field *field, int x, int y);

void areas_release(struct areas *areas);
