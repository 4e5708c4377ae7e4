/* The param of each step, remembered until a pixel of its group changes. */
#pragma once

#include "core/languages/floater/areas.h"

/* No instruction but PUSH tells a param of this size from a larger one. */
enum { PARAM_TOO_HIGH = 6, PARAM_MEMO_BITS = 14 };

struct param_memo {
    uint32_t cell;    /* Its x and y. */
    uint32_t version; /* That of its group, and in the lowest bit the way across. */
    int32_t param;
};

/* Start with {0}, then call params_init(). */
struct params {
    uint32_t clock, versions[GROUP_COUNT]; /* Even, and never shared between groups. */
    struct areas areas;
    struct param_memo memos[1 << PARAM_MEMO_BITS];
};

void params_init(struct params *params);

/* Paints a pixel inside the picture. */
void params_paint(struct params *params, struct field *field, int x, int y, uint32_t colour);

/* Returns 0 with `err`. */
int params_measure(struct params *params, const struct field *field, struct place place,
                   struct render_context *ctx, struct error *err);

/* The same, but from memory if possible. `group` is the pixel's. */
static inline int params_get(struct params *params, const struct field *field, struct place place,
                             enum group group, struct render_context *ctx, struct error *err)
{
    uint32_t cell = (uint32_t)place.y << 16 | (uint32_t)place.x;
    uint32_t version = params->versions[group] | place.vertical;
    struct param_memo *memo =
        &params->memos[(cell * 0x9e3779b1U >> (32 - PARAM_MEMO_BITS)) ^ place.vertical];
    if (memo->cell != cell || memo->version != version)
        *memo = (struct param_memo){cell, version, params_measure(params, field, place, ctx, err)};
    return memo->param;
}
