/* The param of a step: the size of the area of same-group pixels that the pointer is on.
 *
 * Fences keep the previous and the next instruction out of the count. The pixel just ahead of the
 * pointer is fenced if it is of the same group, and the fence runs out to each side for as long as
 * both its row and the pointer's stay in the group. The same holds behind. Heading down from @:
 *
 *     . # @ # .      # is counted, x is fenced, . is of another group
 *     . x x x .      The param is 3.
 *
 * Params are memoised in a direct-mapped cache. Each group has a version, which changes when a
 * pixel joins or leaves it, and that invalidates all of the group's entries at once. */
#pragma once

#include "core/languages/floater/areas.h"

/* No instruction but PUSH tells a param of this size from a larger one. */
enum { PARAM_TOO_HIGH = 6, PARAM_MEMO_BITS = 14 };

struct param_memo {
    uint32_t cell;    /* y << 16 | x */
    uint32_t version; /* Its group's when it was measured, with `vertical` in the lowest bit. */
    int32_t param;
};

/* Start with {0}, then call params_init(). */
struct params {
    uint32_t clock;                 /* The latest version given out. */
    uint32_t versions[GROUP_COUNT]; /* Even, and never shared between groups. */
    struct areas areas;
    struct param_memo memos[1 << PARAM_MEMO_BITS];
};

void params_init(struct params *params);

/* Paints a pixel inside the picture. */
void params_paint(struct params *params, struct field *field, int x, int y, uint32_t colour);

/* Returns the param, which is at least 1, or 0 with `err`. Outside GROUP_PUSH it is capped at
 * PARAM_TOO_HIGH. */
int params_measure(struct params *params, const struct field *field, struct place place,
                   struct render_context *ctx, struct error *err);

/* The same, but from the cache if possible. `group` is the pixel's. */
static inline int params_get(struct params *params, const struct field *field, struct place place,
                             enum group group, struct render_context *ctx, struct error *err)
{
    uint32_t cell = (uint32_t)place.y << 16 | (uint32_t)place.x;
    uint32_t version = params->versions[group] | place.vertical;
    /* Fibonacci hashing. The two ways across a pixel take neighbouring entries. */
    struct param_memo *memo =
        &params->memos[(cell * 0x9e3779b1U >> (32 - PARAM_MEMO_BITS)) ^ place.vertical];
    if (memo->cell != cell || memo->version != version)
        *memo = (struct param_memo){cell, version, params_measure(params, field, place, ctx, err)};
    return memo->param;
}
