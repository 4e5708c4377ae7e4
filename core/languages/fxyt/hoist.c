/* Loop-invariant code motion, where the loops are those over x, y and t. A value that does not
 * depend on an axis is the same all along it, so it can be computed once and read back. Checks are
 * values too, and move with the rest.
 *
 * In `XX*Y+T+`, x * x is kept as a row of 256 values. x * x + y could be kept as a plane of 256 by
 * 256, but one addition is cheaper than reading that back, so each frame computes it again. */
#include "core/languages/fxyt/hoist.h"

#include "core/base/util.h"

#include <string.h>

/* Reading a plane back costs about two operations, as it falls out of the nearest cache, and
 * filling it costs page faults that a few frames do not repay. */
enum { PLANE_MIN_COST = 3, PLANE_MIN_FRAMES = 4, ON_XY = ON_X | ON_Y };

/* Liveness analysis, backward from the roots. A live value is kept if its reader depends on more
 * axes, and so runs in a later stage, or if it is a leaf: a constant, x, y or t. */
static void keep_what_is_read_later(const struct graph *graph, const node_id *roots, int root_count,
                                    bool *kept)
{
    bool live[GRAPH_MAX_NODES];
    memset(live, 0, (size_t)graph->count);
    memset(kept, 0, (size_t)graph->count);
    for (int i = 0; i < root_count; i++) {
        live[roots[i]] = true;
        kept[roots[i]] = graph->nodes[roots[i]].axes != ON_ALL;
    }
    for (int id = graph->count - 1; id >= 0; id--) {
        const struct node *node = &graph->nodes[id];
        for (int i = 0; live[id] && i < op_inputs(node->op); i++) {
            const struct node *input = &graph->nodes[node->inputs[i]];
            live[node->inputs[i]] = true;
            kept[node->inputs[i]] |= input->axes != node->axes || !op_inputs(input->op);
        }
    }
}

void hoist(const struct graph *graph, const node_id *roots, int root_count, int frames, bool *kept)
{
    keep_what_is_read_later(graph, roots, root_count, kept);

    /* What computing each value of x and y afresh would cost, counted up to PLANE_MIN_COST. */
    uint8_t cost[GRAPH_MAX_NODES];
    memset(cost, 0, (size_t)graph->count);
    for (int id = 0; id < graph->count; id++) {
        const struct node *node = &graph->nodes[id];
        if (node->axes != ON_XY)
            continue;
        int total = op_cost(node->op);
        for (int i = 0; i < op_inputs(node->op); i++)
            total += cost[node->inputs[i]];
        cost[id] = (uint8_t)MIN(total, PLANE_MIN_COST);
    }

    /* The latest nodes have the most work behind them, so they get the planes. */
    int planes_left = frames >= PLANE_MIN_FRAMES ? HOIST_MAX_PLANES : 0;
    for (int id = graph->count - 1; id >= 0; id--) {
        if (!kept[id] || graph->nodes[id].axes != ON_XY)
            continue;
        if (cost[id] == PLANE_MIN_COST && planes_left > 0)
            planes_left--;
        else
            kept[id] = false;
    }
}
