/* A graph laid out for a kernel: flat lists of instructions that each work on a row of 256 values.
 *
 * There is a stage for each set of axes, and it runs only when one of them changes:
 *
 *     x, y, t    once              a row along that axis
 *     xy         once for each y   a row of a plane
 *     xt, yt     once a frame      a row along x, or along y
 *     xyt        for each y and t  a row of the picture
 *
 * An operand that does not vary along its stage's row is a single value, read in every lane. */
#pragma once

#include "core/languages/fxyt/unroll.h"

/* What an operand's offset counts from. Shared memory is written before any frame is drawn; local
 * memory is a thread's own. */
enum base {
    BASE_SHARED,
    BASE_SHARED_AT_Y,
    BASE_SHARED_AT_T,
    BASE_PLANE_ROW,
    BASE_LOCAL,
    BASE_LOCAL_AT_Y,
    BASE_COUNT,
};

struct operand {
    uint32_t offset : 24; /* In values. */
    uint32_t base : 7;
    uint32_t is_row : 1;
};

struct instruction {
    enum op op;
    struct operand result, inputs[3];
};

struct stage {
    const struct instruction *instructions;
    int count;
};

struct tape {
    struct stage stages[ON_ALL + 1]; /* By axes. */
    int32_t *shared;                 /* Constants, x, y and t are in place; the rest is to run. */
    int local_rows;
    struct palette palette; /* With a count above 0, the tape puts out indices into it. */
    struct instruction instructions[];
};

/* Compiles `code` to draw about `frames` frames. Leaves `*tape` NULL for a program too branchy to
 * unroll. Fails only for want of memory. */
bool tape_compile(const struct fxyt_code *code, int frames, struct tape **tape,
                  struct render_context *ctx, struct error *err);
void tape_free(struct tape *tape);
