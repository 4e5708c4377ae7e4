/* Palette inference, by dominators. Most programs compute one number and then map it to a colour.
 * If every path from the three channels back to x, y and t passes through one node, that node
 * dominates them: the colour is a function of it alone. Evaluating that function on each value in
 * the node's range gives a palette in gradient order, and the tape need only compute the index.
 *
 * `XY^DN2/N0` has red v, green v / 2 and blue 0, where v is x ^ y. Entry v of its palette is
 * (v, v / 2, 0), and no cell divides. A node that a check reads is still computed for each cell. */
#include "core/languages/fxyt/palette_inference.h"

#include <assert.h>
#include <string.h>

enum { NO_NODE = -1 };

/* A channel outside 0..255 fails its cell, so such values need no entry. */
static struct range useful_range(const struct graph *graph, const struct outputs *outputs, int id)
{
    struct range range = graph->nodes[id].range;
    for (int i = 0; i < 3; i++)
        if (outputs->channels[i] == id)
            return (struct range){MAX(0, MIN(range.low, 255)), MAX(0, MIN(range.high, 255))};
    return range;
}

/* Marks a node as seen. Returns whether it is new to the frontier, which constants never join. */
static bool visit(const struct graph *graph, node_id id, bool *seen)
{
    bool is_new = !seen[id] && !node_is_constant(&graph->nodes[id]);
    seen[id] = true;
    return is_new;
}

/* Walks back from the channels, replacing the latest node of the frontier by its inputs. Whenever
 * the frontier is a single node, that is a dominator. Returns the one with the fewest values, or
 * NO_NODE if none fits a palette, or NODE_ZERO if the colour is constant. */
static int narrowest_dominator(const struct graph *graph, const struct outputs *outputs, bool *seen)
{
    int frontier_size = 0, best = NO_NODE;
    int64_t best_size = PALETTE_MAX_COLOURS + 1;
    for (int i = 0; i < 3; i++) {
        if (visit(graph, outputs->channels[i], seen))
            frontier_size++;
    }
    if (!frontier_size)
        return NODE_ZERO;
    for (int id = graph->count - 1; frontier_size; id--) {
        const struct node *node = &graph->nodes[id];
        if (!seen[id] || node_is_constant(node))
            continue;
        struct range range = useful_range(graph, outputs, id);
        frontier_size--;
        if (frontier_size == 0 && range.high - range.low + 1 < best_size) {
            best = id;
            best_size = range.high - range.low + 1;
        }
        if (!op_inputs(node->op))
            break;
        for (int i = 0; i < op_inputs(node->op); i++) {
            if (visit(graph, node->inputs[i], seen))
                frontier_size++;
        }
    }
    return best;
}

bool infer_palette(struct graph *graph, const struct outputs *outputs, struct palette *palette,
                   node_id *index)
{
    bool seen[GRAPH_MAX_NODES];
    memset(seen, 0, (size_t)graph->count);
    int dominator = narrowest_dominator(graph, outputs, seen);
    if (dominator == NO_NODE)
        return false;
    struct range range = useful_range(graph, outputs, dominator);

    /* Constants get their values here. The nodes between the dominator and the channels are listed,
     * to be evaluated for each entry. */
    int32_t values[GRAPH_MAX_NODES];
    node_id colour_nodes[GRAPH_MAX_NODES];
    int colour_node_count = 0;
    for (int id = 0; id < graph->count; id++)
        values[id] = (int32_t)graph->nodes[id].range.low;
    for (int id = dominator + 1; id < graph->count; id++)
        if (seen[id] && op_inputs(graph->nodes[id].op))
            colour_nodes[colour_node_count++] = (node_id)id;

    palette->count = (int)(range.high - range.low + 1);
    assert(palette->count >= 1 && palette->count <= PALETTE_MAX_COLOURS);
    for (int entry = 0; entry < palette->count; entry++) {
        values[dominator] = (int32_t)(range.low + entry);
        for (int i = 0; i < colour_node_count; i++) {
            const struct node *node = &graph->nodes[colour_nodes[i]];
            values[colour_nodes[i]] =
                (int32_t)op_apply(node->op, values[node->inputs[0]], values[node->inputs[1]],
                                  values[node->inputs[2]]);
        }
        const node_id *channels = outputs->channels;
        palette->colours[entry] =
            RGB(values[channels[0]] & 255, values[channels[1]] & 255, values[channels[2]] & 255);
    }
    *index =
        graph_binary(graph, OP_SUB, (node_id)dominator, graph_constant(graph, (int32_t)range.low));
    return true;
}
