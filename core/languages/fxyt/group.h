/* The cells that the batch machine is running: all at one command, with one stack depth and one
 * mode. Each of their variables is a dense array, so a command needs no mask. */
#pragma once

#include "core/languages/fxyt/code.h"
#include "core/languages/fxyt/graph.h"

#include <stdalign.h>

/* A longer group shares the cost of choosing a command, but falls out of the nearest cache. */
enum { GROUP_CELLS = 4096 };

/* The browser's module is downloaded, so it is built without. */
#ifdef __wasm__
#define UNROLL(times)
#else
#define PRAGMA(text) _Pragma(#text)
#define UNROLL(times) PRAGMA(GCC unroll times)
#endif

/* A cell's variables: its stack, from the bottom; the rounds left in each open loop, from the
 * outermost; and its coordinates, which are worked out when they are needed. */
enum {
    FIRST_COUNTER = FXYT_MAX_STACK,
    VARIABLE_X = FIRST_COUNTER + FXYT_MAX_LOOPS,
    VARIABLE_Y,
    VARIABLE_COUNT,
};

/* One number for each cell of a group. */
struct value {
    int32_t *cells; /* NULL just if the range is a single number. Several values may share them. */
    struct range range;
};

/* Some of a group's cells, as a bit for each place in it. */
struct selection {
    int count;
    uint64_t bits[GROUP_CELLS / 64];
};

/* What the cells of a group have in common. */
struct position {
    int at; /* The index of the next command. */
    int depth, mode, nesting;
};

struct group {
    /* The padding keeps equal places of two arrays out of one set of the cache. */
    alignas(64) int32_t buffers[VARIABLE_COUNT + 2][GROUP_CELLS + 16];
    int32_t ids[GROUP_CELLS];    /* Each cell's pixel, counted from the start of the band. */
    int32_t places[GROUP_CELLS]; /* From group_list(). */
    struct value values[VARIABLE_COUNT];
    unsigned loaded; /* A bit for each of `values` that is in use. The rest are saved, or dead. */
    int count;
    struct position position;
    int steps;            /* Taken by every cell since it joined the group. */
    int most_saved_steps; /* No cell had taken more before that. */
};

static inline struct value value_of_number(int64_t number)
{
    return (struct value){NULL, {number, number}};
}

static inline struct value value_of_cells(int32_t *cells, struct range range)
{
    return (struct value){range.low < range.high ? cells : NULL, range};
}

static inline void group_set(struct group *group, int variable, struct value value)
{
    group->values[variable] = value;
    group->loaded |= 1U << variable;
}

static inline void group_forget(struct group *group, int variable)
{
    group->loaded &= ~(1U << variable);
}

static inline bool group_has(const struct group *group, int variable)
{
    return group->loaded >> variable & 1;
}

/* An array that no loaded variable is using. */
int32_t *group_free_buffer(struct group *group);

void group_select_all(const struct group *group, struct selection *selection);
void group_invert(const struct group *group, struct selection *selection);

/* Puts the selected places in the group's `places`, highest first. */
void group_list(struct group *group, const struct selection *selection);
/* Removes the first `count` cells of that list. Cells from the end take their places. */
void group_remove(struct group *group, int count);
