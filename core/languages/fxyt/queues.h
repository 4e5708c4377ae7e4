/* The cells of a batch that are waiting to run: a queue for each position, and their variables. */
#pragma once

#include "core/languages/fxyt/group.h"

enum { BATCH_ROWS = 64, BATCH_CELLS = BATCH_ROWS * FXYT_SIDE };

/* In a smaller group, choosing a command takes longer than running it. */
enum { SMALL_GROUP = 64 };

enum {
    MODE_COUNT = FXYT_MODE_RED + 1,
    QUEUES_PER_COMMAND = (FXYT_MAX_STACK + 1) * MODE_COUNT,
    QUEUE_COUNT = (FXYT_MAX_COMMANDS + 1) * QUEUES_PER_COMMAND,
};

/* Each waiting cell is linked to the one that came this many before it. Walking one linked list
 * waits for memory at every cell, but the processor can walk these several at once. */
enum { LINK_STRIDE = 8 };

struct queue {
    uint16_t count, nesting, most_steps;
};

struct queues {
    int next_fresh, cell_count; /* The ids from one to the other have not yet started. */
    int waiting;                /* How many cells are in queues, or have not started. */
    int longest;                /* The count of the longest queue. */
    int in_use_count;
    struct queue by_position[QUEUE_COUNT];
    uint16_t latest[QUEUE_COUNT][LINK_STRIDE]; /* The ids that end each queue, the last one last. */
    uint16_t in_use[BATCH_CELLS];              /* The queues that are not empty. */
    /* By id. A variable stays here until a command reads it. */
    struct link {
        uint16_t next, steps;
    } links[BATCH_CELLS];
    int32_t saved[VARIABLE_X][BATCH_CELLS];
};

void queues_init(struct queues *queues, int code_length, int cell_count);

/* Copies the first `count` cells of the group's list to the queue for `position`. */
void queues_put(struct queues *queues, const struct group *group, int count,
                struct position position);
/* Makes a group from the queue that should run next. Returns false if all are empty. */
bool queues_take(struct queues *queues, struct group *group);
/* Whether the group is small, and would do better to wait for other cells. */
bool queues_should_yield(const struct queues *queues, const struct group *group);

/* Fetches a saved variable of the group's cells. */
void queues_load(const struct queues *queues, struct group *group, int variable);
/* Selects the cells that are past the step limit, and bounds the others' steps exactly. */
void queues_select_overrun(const struct queues *queues, struct group *group,
                           struct selection *selection);
