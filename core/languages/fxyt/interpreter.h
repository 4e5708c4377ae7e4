/* The definition of FXYT: one cell, one command at a time. Everything faster must agree with it,
 * and every error is described by it. */
#pragma once

#include "core/languages/fxyt/code.h"

enum fxyt_fault {
    FAULT_NONE,
    FAULT_STACK_UNDERFLOW,
    FAULT_STACK_OVERFLOW,
    FAULT_INTEGER_OVERFLOW,
    FAULT_DIVISION_BY_ZERO,
    FAULT_BAD_MODE,
    FAULT_NEGATIVE_INTERVAL,
    FAULT_LOOP_DEPTH,
    FAULT_UNMATCHED_BRACKET,
    FAULT_STEP_LIMIT,
    FAULT_COLOUR_RANGE,
    FAULT_HALT,
};

/* A cell as its run left it. A command that fails leaves the stack as it found it. */
struct fxyt_cell {
    int x, y, t;
    enum fxyt_fault fault;
    int position; /* Of the last command tried, from 1. */
    int steps;    /* How many were tried. */
    int depth;
    int32_t stack[FXYT_MAX_STACK];
    int64_t exact; /* The result that did not fit, after FAULT_INTEGER_OVERFLOW. */
    int32_t interval_ms;
    uint32_t colour; /* Set when there is no fault. */
};

/* `trace` may be NULL. */
struct fxyt_cell fxyt_run_cell(const struct fxyt_code *code, int x, int y, int t,
                               const struct trace *trace);

/* Describes a cell's fault for a person. Returns false. */
bool fxyt_explain(const struct fxyt_code *code, const struct fxyt_cell *cell, struct error *err);
