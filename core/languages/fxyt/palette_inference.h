/* Finds a program's palette without drawing it. */
#pragma once

#include "core/languages/fxyt/unroll.h"

/* Looks for a value with at most 256 possibilities that alone decides the colour. If there is one,
 * returns true with the colour for each possibility, and with the node that numbers them. */
bool infer_palette(struct graph *graph, const struct outputs *outputs, struct palette *palette,
                   node_id *index);
