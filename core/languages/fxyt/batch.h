/* The batch machine's state, and the part of its work that needs no vector types. run_batch.h has
 * the rest.
 *
 * It runs the commands themselves on a batch of cells, with no masks. Where a loop's count differs
 * between cells, those that enter are gathered into a dense group, longest count first (stream
 * compaction). So each round works on a prefix of the group, and costs only what its own cells do.
 * Values carry ranges, worked out as the program runs: one that is the same in every cell costs
 * nothing, and a check is made only if the ranges allow it to fail.
 *
 * Cells of a group share one stack depth and one mode. When a loop would make those differ, the
 * batch is split by who enters it, and each part is run again from the start. It gives up on a
 * batch in which a cell may fail, or that splits too often. The lane machine then runs those cells.
 */
#pragma once

#include "core/languages/fxyt/code.h"
#include "core/languages/fxyt/graph.h"

#include <stdalign.h>

enum { BATCH_ROWS = 16, BATCH_CELLS = BATCH_ROWS * FXYT_SIDE };

/* Work is counted in units of one simple operation on one cell, as op_cost() does. */
enum { COMMAND_WORK = 300, MOVE_WORK = 6 };

typedef int32_t cell_values[BATCH_CELLS];

/* A place on the stack. */
struct value {
    int32_t *cells; /* NULL only if the range is a single number. Several values may share them. */
    struct range range;
};

/* The arrays of a group. There is one for each depth of nesting. */
struct group_memory {
    alignas(64) cell_values buffers[FXYT_MAX_STACK + 1];
    cell_values ids; /* Each cell's place in the batch. */
    cell_values x, y, steps;
    cell_values places; /* Each cell's place in the group that it was gathered from. */
};

struct group {
    struct group_memory *memory;
    int count;
    int depth, floor; /* The stack below `floor` stayed behind. */
    struct value stack[FXYT_MAX_STACK];
    bool has_x, has_y, has_steps; /* Whether that array has been filled in. */
    int common_steps; /* Taken in this group by every cell, besides its own in `steps`. */
    int most_steps;   /* No cell's own are more. */
};

struct batch {
    const struct fxyt_code *code;
    int t, first_y;
    int mode; /* How many times M has run. */
    int64_t work;
    bool any_ended;
    uint8_t endings[BATCH_CELLS]; /* The mode in which a division by zero ended each cell, or 0. */
    /* The cells' places in the batch, so ordered that each part is a stretch. */
    cell_values order;
    bool ends_part[BATCH_CELLS];
    bool any_marked, marked[BATCH_CELLS]; /* The cells to split off, by their place in the batch. */
    struct group_memory levels[FXYT_MAX_LOOPS + 1];
};

/* The cells that enter a loop. */
struct entrants {
    struct group group;
    int rounds;                      /* The longest count. */
    int staying[FXYT_MAX_STEPS + 1]; /* How many go on after so many rounds. */
};

static inline struct value value_of_number(int64_t number)
{
    return (struct value){NULL, {number, number}};
}

/* Memory that no value on the stack, and no `kept`, is using. */
int32_t *group_free_buffer(const struct group *group, const int32_t *kept);

/* Makes all the cells one part. */
void batch_reset(struct batch *batch);
/* Starts the group of the part that begins at `first` in the order. */
struct group batch_begin(struct batch *batch, int first);
/* After a failure in a loop: marks the first `count` of its entrants, unless an inner loop has
 * marked its own. Returns false. */
bool batch_mark_entrants(struct batch *batch, const struct group *group, int count);
/* Splits a part in two, if cells were marked. */
bool batch_split(struct batch *batch, int first, int count);

/* Orders the first `count` of `places` by their cells' counts, and gathers the group. Returns false
 * if a count is too long to finish. */
bool batch_gather(struct batch *batch, struct group *from, struct value counts, int count, int open,
                  struct entrants *entrants);
/* After a round: sends the cells that are done back to where they came from. */
void batch_scatter(struct batch *batch, struct entrants *entrants, int round, struct group *to);

/* Notes the cells whose divisor is zero, and gives them one of 1 to run on with. Returns false in
 * mode 0, if there are any. */
bool batch_end_on_zero(struct batch *batch, const struct group *group, struct value *divisor,
                       const int32_t *dividend);
