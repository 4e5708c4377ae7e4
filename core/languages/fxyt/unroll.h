/* Runs a program once for all cells, on a stack of graph nodes instead of numbers. */
#pragma once

#include "core/languages/fxyt/code.h"
#include "core/languages/fxyt/graph.h"

struct outputs {
    node_id channels[3]; /* Red, green and blue, in the cells that do not fail. */
    node_id failure;     /* Not zero in exactly the cells where the interpreter has a fault. */
};

/* Fills a fresh graph. Returns false if the program unrolls to more than a graph holds. */
bool unroll(const struct fxyt_code *code, struct graph *graph, struct outputs *outputs);
