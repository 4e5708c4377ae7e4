/* The stack at some point of a program, over a whole frame: a small picture of each slot. */
#pragma once

#include "core/languages/fxyt/code.h"

enum { VIEW_SIDE = 64, VIEW_PIXELS = VIEW_SIDE * VIEW_SIDE, VIEW_NO_CELL = -1 };

struct stack_view {
    int depth; /* The deepest of any cell. */
    struct slot_view {
        int32_t low, high;
        /* Top row first. The mean of a block of cells, from 0 for `low` to 255 for `high`. */
        int32_t levels[VIEW_PIXELS];
    } slots[FXYT_MAX_STACK]; /* From the bottom. */
};

/* `start` is clean code, up to the point. Inside loops, that is the point in their first rounds.
 * Cells that skip it, end or fail before it are left out. */
bool stack_view_draw(struct stack_view *view, struct span start, int t, struct render_context *ctx,
                     struct error *err);
