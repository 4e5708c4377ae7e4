/* Proves that no pixel's cycle depends on an earlier one's, so that many can run at once. */
#pragma once

#include "core/languages/ix/machine.h"

/* A larger program runs a pixel at a time. */
enum { ROW_MAX_INSTRUCTIONS = 512, ROW_MAX_STEPS = 4096, ROW_MAX_SLOTS = 64, ROW_MAX_DEPTH = 32 };

struct independence {
    int end;          /* The index of DO_END. */
    int steps;        /* The most instructions that one cycle runs. */
    int random_calls; /* In every cycle. */
    slot_set varying; /* The rest keep the value that they have in the machine. */
    slot_set read;
    /* Each cycle writes its own pixel and no other, so their order does not matter. */
    bool writes_in_place;
    int depths[ROW_MAX_INSTRUCTIONS]; /* The stack's, where a jump lands; elsewhere -1. */
};

/* Holds for the cycles that `m` has yet to run. Ask once it has run some, since `xwrap=1` changes
 * something only the first time. */
bool independence_prove(const struct ix_machine *m, struct independence *proof);
