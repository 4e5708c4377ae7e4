/* ix's named functions. */
#pragma once

#include "core/languages/ix/machine.h"

/* What sets a function apart, for the row machine. */
enum call_kind {
    CALL_PLAIN,
    CALL_IN_ORDER, /* It affects other pixels. */
    CALL_BREAK,
    CALL_BLEND,
    CALL_RANDOM,
    CALL_DUP,
    CALL_CLEAR,
};

struct function {
    const char *name;
    void (*run)(struct ix_machine *m, const struct ix_instruction *call);
    double (*curve)(double);      /* For those that map one value to another. */
    const char *default_argument; /* Only for those whose argument names variables. */
    int variant;                  /* Tells apart functions that share `run`. */
    enum call_kind kind;
    int pops, pushes;       /* A curve has one of each. */
    slot_set reads, writes; /* Apart from what its argument names. */
};

struct call_effect {
    int depth; /* Of the stack, afterwards. */
    slot_set reads, writes;
};

/* What a call does on a stack of `depth`, in code that has at most 64 slots. */
struct call_effect call_effect(const struct ix_code *code, const struct ix_instruction *call,
                               int depth);

/* Makes a call of a curve for each of `count` values. */
void curve_apply(struct ix_machine *m, const struct ix_instruction *call, const double *inputs,
                 double *outputs, int count);

/* The function that a word spells, or else the only one that starts with it, or NULL. */
const struct function *function_selected_by(struct span word);

/* Sets a call's number, and its slot to the blend mode, from its argument. */
void function_read_argument(struct ix_instruction *call);
