/* The batch machine runs the commands themselves, and its cost follows the cells that reach them.
 *
 * It is a wavefront scheduler, as in ray tracing on a GPU. One dense group of cells runs at a time.
 * Where they disagree at a bracket, the minority goes to wait in a queue for its next command.
 * Cells that get there in other rounds, or from other groups, join that queue, and all later run
 * together. So even a loop that a few cells enter in each round runs on full vectors.
 *
 * Values carry ranges, worked out as the program runs: one that is the same in every cell costs
 * nothing, and a check is made only if the ranges allow it to fail. A cell that fails, or that a
 * division by zero ends, leaves at once.
 *
 * The last few cells may each go a way of their own. The interpreter then takes them over. */
#pragma once

#include "core/languages/fxyt/kernel.h"
#include "core/languages/fxyt/queues.h"

/* Work is counted in units of one simple operation on one cell, as op_cost() does. */
enum { COMMAND_WORK = 300, MOVE_WORK = 24, INTERPRETER_WORK = 60 };

/* A palette in which one channel goes up by one from each entry to the next. */
struct ramp {
    int channel; /* 0 to 2, for red to blue. */
    int first;   /* That channel's value in the first entry. */
};

struct batch {
    struct group group;
    struct queues queues;
    const struct fxyt_code *code;
    const struct kernel *kernel;
    /* At most BATCH_ROWS rows. With no frame, the work is only counted. */
    const struct band *band;
    struct ramp ramp; /* For a frame that takes indices. */
    /* If set, it gets each group that reaches the end, in place of the frame. */
    void (*on_end)(void *context);
    void *context;
    int64_t work;      /* Added to. */
    int64_t waste;     /* How much more it has done of late than the interpreter would have. */
    int64_t most_work; /* Past this it takes no further group, and leaves the band unfinished. */
};

/* Sets the members from `code` on: to no ramp, no `on_end` and no limit of work. */
void batch_init(struct batch *batch, const struct fxyt_code *code, const struct kernel *kernel,
                const struct band *band);
/* Fails only at a checkpoint. */
bool batch_run(struct batch *batch, struct render_context *ctx, struct error *err);
