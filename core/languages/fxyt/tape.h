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
    BASE_SHARED,      /* A constant, or a whole row that depends on one axis. */
    BASE_SHARED_AT_Y, /* The current y's value in a row along y. */
    BASE_SHARED_AT_T, /* The current t's value in a row along t. */
    BASE_PLANE_ROW,   /* The current y's row of a plane. */
    BASE_LOCAL,       /* A temporary, or a whole row of xt or yt. */
    BASE_LOCAL_AT_Y,  /* The current y's value in a row of yt. */
    BASE_COUNT,
};

enum { OPERAND_OFFSET_BITS = 24 };

struct operand {
    uint32_t offset : OPERAND_OFFSET_BITS; /* In values. */
    uint32_t base : 7;                     /* An enum base. */
    uint32_t is_row : 1;                   /* Or else a single value. */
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
    int32_t *shared;                 /* Has the leaves; canvas_optimise() computes the rest. */
    int local_rows;                  /* How many rows of local memory each thread needs. */
    int planes;                      /* How many of the shared values are planes. */
    struct palette palette;          /* With a count above 0, the tape puts out indices into it. */
    struct instruction instructions[];
};

/* Compiles `code` to draw about `frames` frames. Leaves `*tape` NULL for a program too branchy to
 * unroll. Fails only for want of memory. */
bool tape_compile(const struct fxyt_code *code, int frames, struct tape **tape,
                  struct render_context *ctx, struct error *err);
void tape_free(struct tape *tape);
