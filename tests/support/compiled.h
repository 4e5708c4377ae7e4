/* Shorthand for the tests of FXYT's optimiser. */
#pragma once

#include "core/languages/fxyt/tape.h"
#include "tests/support/unit.h"

static struct graph graph;
static struct outputs outputs;

static inline bool unrolls(const char *text)
{
    struct fxyt_code code;
    fxyt_code_load(&code, span_of(text));
    return unroll(&code, &graph, &outputs);
}

/* The node that a program leaves on top. */
static inline const struct node *top_of(const char *text)
{
    assert_true(unrolls(text));
    return &graph.nodes[outputs.channels[2]];
}
