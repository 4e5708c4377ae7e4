/* Value numbering by hash-consing, which eliminates common subexpressions. Operations are pure, so
 * two nodes with the same operation and inputs have the same value in every cell, and one can stand
 * for both: `XY+` and `YX+` give the same node. */
#include "core/languages/fxyt/graph.h"

#include "core/languages/fxyt/code.h"

#include <assert.h>
#include <string.h>

static bool same_value(const struct node *a, const struct node *b)
{
    return a->op == b->op && memcmp(a->inputs, b->inputs, sizeof a->inputs) == 0 &&
           (!node_is_constant(a) || a->range.low == b->range.low);
}

static node_id find_or_add(struct graph *graph, const struct node *node)
{
    uint64_t key = node_is_constant(node) ? (uint32_t)node->range.low : node->op;
    for (int i = 0; i < 3; i++)
        key = (key + node->inputs[i]) * UINT64_C(0x9e3779b97f4a7c15);
    /* Fibonacci hashing mixes the high bits best. Collisions are resolved by linear probing. */
    size_t slot = (key >> 40) % COUNT_OF(graph->by_hash);
    for (; graph->by_hash[slot]; slot = (slot + 1) % COUNT_OF(graph->by_hash))
        if (same_value(&graph->nodes[graph->by_hash[slot] - 1], node))
            return graph->by_hash[slot] - 1;
    if (graph->count == GRAPH_MAX_NODES) {
        graph->full = true;
        return NODE_ZERO;
    }
    graph->nodes[graph->count++] = *node;
    graph->by_hash[slot] = (node_id)graph->count;
    return (node_id)(graph->count - 1);
}

void graph_init(struct graph *graph)
{
    graph->count = 0;
    graph->full = false;
    memset(graph->by_hash, 0, sizeof graph->by_hash);
    graph_constant(graph, 0);
    graph_constant(graph, 1);
    struct range side = {0, FXYT_SIDE - 1};
    find_or_add(graph, &(struct node){.op = OP_X, .axes = ON_X, .range = side});
    find_or_add(graph, &(struct node){.op = OP_Y, .axes = ON_Y, .range = side});
    find_or_add(graph, &(struct node){.op = OP_T, .axes = ON_T, .range = side});
    assert(graph->count == NODE_T + 1);
}

node_id graph_constant(struct graph *graph, int32_t value)
{
    return find_or_add(graph, &(struct node){.op = OP_CONSTANT, .range = {value, value}});
}

static node_id optimise_and_add(struct graph *graph, struct node node)
{
    node_id simpler = NODE_ZERO;
    if (graph->full || fold_node(graph, &node, &simpler))
        return simpler;
    node.range = range_of_node(graph, &node);
    if (node.range.low == node.range.high)
        return graph_constant(graph, (int32_t)node.range.low);
    cheapen_division(graph, &node);
    for (int i = 0; i < 3; i++)
        node.axes |= graph->nodes[node.inputs[i]].axes;
    return find_or_add(graph, &node);
}

node_id graph_binary(struct graph *graph, enum op op, node_id a, node_id b)
{
    /* One order for a + b and b + a, with any constant second, where fold.c looks for it. */
    bool a_constant = node_is_constant(&graph->nodes[a]);
    bool b_constant = node_is_constant(&graph->nodes[b]);
    bool swap = op_commutes(op) && (a_constant == b_constant ? a > b : a_constant);
    return optimise_and_add(graph, (struct node){.op = op, .inputs = {swap ? b : a, swap ? a : b}});
}

node_id graph_select(struct graph *graph, node_id condition, node_id chosen, node_id otherwise)
{
    return optimise_and_add(
        graph, (struct node){.op = OP_SELECT, .inputs = {condition, chosen, otherwise}});
}
