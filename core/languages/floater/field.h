/* The picture that is both the program and its canvas. Coordinates here count from 0. */
#pragma once

#include "core/decode/decode.h"
#include "core/languages/floater/colours.h"

enum { CELL_GROUP_SHIFT = 24 };

/* Release `cells` with render_free(). */
struct field {
    int width, height;
    int stride, rows; /* The allocated width and height. What lies outside the picture is black. */
    uint32_t *cells;  /* A colour, with its group in the top byte. */
};

/* A pixel and the way that the pointer crosses it, which together have one param. */
struct place {
    int x, y;
    bool vertical;
};

/* Takes over the picture's pixels. */
void field_init(struct field *field, struct picture *picture);

/* The side of the equal squares that the picture is made of, if it has any edges; otherwise 1. */
int field_enlargement(const struct field *field);

/* Grows the picture to hold (x, y). Fails with `too_large` past its limits. */
bool field_reach(struct field *field, int64_t x, int64_t y, struct render_context *ctx,
                 struct error *err);

static inline bool field_holds(const struct field *field, int64_t x, int64_t y)
{
    return (uint64_t)x < (uint64_t)field->width && (uint64_t)y < (uint64_t)field->height;
}

static inline uint32_t *field_cell(const struct field *field, int x, int y)
{
    return &field->cells[(size_t)y * (size_t)field->stride + (size_t)x];
}

static inline uint32_t cell_of_colour(uint32_t colour)
{
    return colour | (uint32_t)group_of_colour(colour) << CELL_GROUP_SHIFT;
}

static inline enum group field_group(const struct field *field, int x, int y)
{
    return field_holds(field, x, y) ? *field_cell(field, x, y) >> CELL_GROUP_SHIFT : GROUP_NOTHING;
}

/* The place `ahead` pixels along the pointer's line and `aside` pixels across it. */
static inline struct place place_offset(struct place from, int ahead, int aside)
{
    return (struct place){from.x + (from.vertical ? aside : ahead),
                          from.y + (from.vertical ? ahead : aside), from.vertical};
}

static inline enum group field_group_at(const struct field *field, struct place from, int ahead,
                                        int aside)
{
    struct place place = place_offset(from, ahead, aside);
    return field_group(field, place.x, place.y);
}
