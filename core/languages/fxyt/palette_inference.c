/* Most programs compute one number and then shade it. If every way from x, y and t to the three
 * channels passes through one node, the colour is a function of that node, and a table of it is a
 * palette in gradient order. The shading is then never run for a cell, unless a check needs it. */
#include "core/languages/fxyt/palette_inference.h"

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

/* Walks back from the channels, replacing the latest node by its inputs. Whenever a single node is
 * left, all ways pass through it. Returns the one with the fewest values, and marks what it saw. */
static int narrowest_passage(const struct graph *graph, const struct outputs *outputs, bool *seen)
{
    int waiting = 0, best = NO_NODE;
    int64_t best_size = PALETTE_MAX_COLOURS + 1;
    for (int i = 0; i < 3; i++) {
        node_id id = outputs->channels[i];
        waiting += !seen[id] && !node_is_constant(&graph->nodes[id]);
        seen[id] = true;
    }
    if (!waiting)
        return NODE_ZERO;
    for (int id = graph->count - 1; waiting; id--) {
        const struct node *node = &graph->nodes[id];
        if (!seen[id] || node_is_constant(node))
            continue;
        struct range range = useful_range(graph, outputs, id);
        if (--waiting == 0 && range.high - range.low + 1 < best_size) {
            best = id;
            best_size = range.high - range.low + 1;
        }
        if (!op_inputs(node->op))
            break;
        for (int i = 0; i < op_inputs(node->op); i++) {
            waiting += !seen[node->inputs[i]] && !node_is_constant(&graph->nodes[node->inputs[i]]);
            seen[node->inputs[i]] = true;
        }
    }
    return best;
}

bool infer_palette(struct graph *graph, const struct outputs *outputs, struct palette *palette,
                   node_id *index)
{
    bool seen[GRAPH_MAX_NODES];
    memset(seen, 0, (size_t)graph->count);
    int passage = narrowest_passage(graph, outputs, seen);
    if (passage == NO_NODE)
        return false;
    struct range range = useful_range(graph, outputs, passage);

    int32_t values[GRAPH_MAX_NODES];
    node_id shading[GRAPH_MAX_NODES];
    int shading_count = 0;
    for (int id = 0; id < graph->count; id++)
        values[id] = (int32_t)graph->nodes[id].range.low;
    for (int id = passage + 1; id < graph->count; id++)
        if (seen[id] && op_inputs(graph->nodes[id].op))
            shading[shading_count++] = (node_id)id;

    palette->count = (int)(range.high - range.low + 1);
    for (int entry = 0; entry < palette->count; entry++) {
        values[passage] = (int32_t)(range.low + entry);
        for (int i = 0; i < shading_count; i++) {
            const struct node *node = &graph->nodes[shading[i]];
            values[shading[i]] =
                (int32_t)op_apply(node->op, values[node->inputs[0]], values[node->inputs[1]],
                                  values[node->inputs[2]]);
        }
        const node_id *channels = outputs->channels;
        palette->colours[entry] =
            RGB(values[channels[0]] & 255, values[channels[1]] & 255, values[channels[2]] & 255);
    }
    *index =
        graph_binary(graph, OP_SUB, (node_id)passage, graph_constant(graph, (int32_t)range.low));
    return true;
}
