/* Decides which values are computed ahead and kept, instead of once for every cell. */
#pragma once

#include "core/languages/fxyt/graph.h"

/* A plane holds a value of x and y for the whole canvas, in 256 KiB. */
enum { HOIST_MAX_PLANES = 32 };

/* Sets `kept` for each node that some later stage reads. `roots` are read for every cell. */
void hoist(const struct graph *graph, const node_id *roots, int root_count, int frames, bool *kept);
