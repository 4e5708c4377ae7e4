/* ix's named functions. */
#pragma once

#include "core/languages/ix/machine.h"

struct function {
    const char *name;
    void (*run)(struct ix_machine *m, const struct ix_instruction *call);
    double (*curve)(double);      /* For those that map one value to another. */
    int variant;                  /* Tells apart functions that share `run`. */
    const char *default_argument; /* Only for those whose argument names variables. */
};

/* The function that a word spells, or else the only one that starts with it, or NULL. */
const struct function *function_selected_by(struct span word);

/* Sets a call's number, and its slot to the blend mode, from its argument. */
void function_read_argument(struct ix_instruction *call);
