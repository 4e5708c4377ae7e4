/* Constant folding and algebraic simplification: 2 + 3 is 5, a ^ a is 0, and x & 255 is x.
 *
 * Each rewrite gives the same value wherever the command succeeds. None can lose an error, because
 * a command's checks are nodes of their own, made from its operands. */
#include "core/languages/fxyt/graph.h"

/* Returns true, as each fold_ function does once it has set `simpler`. */
static bool replace_with(node_id *simpler, node_id value)
{
    *simpler = value;
    return true;
}

static bool fold_select(const struct graph *graph, const node_id *inputs, node_id *simpler)
{
    struct range condition = graph->nodes[inputs[0]].range;
    if (inputs[0] == NODE_ZERO)
        return replace_with(simpler, inputs[2]);
    if (condition.low > 0 || condition.high < 0 || inputs[1] == inputs[2])
        return replace_with(simpler, inputs[1]);
    if (range_within(condition, 0, 1) && inputs[1] == NODE_ONE && inputs[2] == NODE_ZERO)
        return replace_with(simpler, inputs[0]);
    return false;
}

static bool fold_same_inputs(enum op op, node_id a, node_id *simpler)
{
    switch (op) {
    case OP_SUB:
    case OP_SUB_OVERFLOWS:
    case OP_XOR:
    case OP_MOD:
    case OP_LESS:
    case OP_UNEQUAL:
        return replace_with(simpler, NODE_ZERO);
    case OP_EQUAL:
    case OP_DIV:
        return replace_with(simpler, NODE_ONE);
    case OP_AND:
    case OP_OR:
        return replace_with(simpler, a);
    default:
        return false;
    }
}

/* (v + k) + c is v + (k + c): the exact sums are equal, so the second fits when the first does. */
static bool fold_sum(struct graph *graph, node_id a, int64_t c, node_id *simpler)
{
    const struct node *inner = &graph->nodes[a], *k = &graph->nodes[inner->inputs[1]];
    int64_t sum = k->range.low + c;
    if (inner->op != OP_ADD || !node_is_constant(k) || sum != (int32_t)sum)
        return false;
    return replace_with(simpler, graph_binary(graph, OP_ADD, inner->inputs[0],
                                              graph_constant(graph, (int32_t)sum)));
}

/* A mask that keeps all, or none, of the bits that `a` can have. */
static bool fold_mask(struct range range, node_id a, int64_t mask, node_id *simpler)
{
    /* All ones up to the highest bit that `a` can have. */
    int64_t bits = range.low < 0 ? -1 : 0;
    while (bits >= 0 && bits < range.high)
        bits = bits * 2 + 1;
    if ((mask & bits) == bits)
        return replace_with(simpler, a);
    if (!(mask & bits))
        return replace_with(simpler, NODE_ZERO);
    return false;
}

static bool fold_constant_second(struct graph *graph, enum op op, node_id a, int64_t b,
                                 node_id *simpler)
{
    struct range range = graph->nodes[a].range;
    switch (op) {
    case OP_ADD:
        return b == 0 ? replace_with(simpler, a) : fold_sum(graph, a, b, simpler);
    case OP_SUB:
        if (b != INT32_MIN)
            return replace_with(simpler,
                                graph_binary(graph, OP_ADD, a, graph_constant(graph, (int32_t)-b)));
        return false;
    case OP_XOR:
    case OP_OR:
        if (b == 0)
            return replace_with(simpler, a);
        return false;
    case OP_MUL:
    case OP_DIV:
        if (b == 1)
            return replace_with(simpler, a);
        return false;
    case OP_AND:
        return fold_mask(range, a, b, simpler);
    case OP_CLIP:
        if (range_within(range, 0, b))
            return replace_with(simpler, a);
        return false;
    case OP_UNEQUAL:
        if (b == 0 && range_within(range, 0, 1))
            return replace_with(simpler, a);
        return false;
    default:
        return false;
    }
}

/* a - a / k * k is a % k, if `a` is not negative. Interval arithmetic would not see that it is
 * small. */
static bool fold_remainder(struct graph *graph, node_id a, const struct node *product,
                           node_id *simpler)
{
    const struct node *quotient = &graph->nodes[product->inputs[0]],
                      *k = &graph->nodes[product->inputs[1]];
    const struct node *divisor = &graph->nodes[quotient->inputs[1]];
    if (product->op != OP_MUL || !node_is_constant(k) || k->range.low < 1 ||
        quotient->inputs[0] != a || graph->nodes[a].range.low < 0)
        return false;
    bool divides_by_k =
        quotient->op == OP_SHIFT
            ? INT64_C(1) << divisor->range.low == k->range.low
            : (quotient->op == OP_DIV || quotient->op == OP_DIV_SMALL) && divisor == k;
    return divides_by_k &&
           replace_with(simpler, graph_binary(graph, OP_MOD, a, product->inputs[1]));
}

bool fold_node(struct graph *graph, const struct node *node, node_id *simpler)
{
    if (node->op == OP_SELECT)
        return fold_select(graph, node->inputs, simpler);

    node_id first = node->inputs[0], second = node->inputs[1];
    const struct node *a = &graph->nodes[first], *b = &graph->nodes[second];
    if (node_is_constant(a) && node_is_constant(b))
        return replace_with(simpler, graph_constant(graph, (int32_t)op_apply(node->op, a->range.low,
                                                                             b->range.low, 0)));
    if (first == second)
        return fold_same_inputs(node->op, first, simpler);
    if (node->op == OP_SUB && fold_remainder(graph, first, b, simpler))
        return true;
    if (node->op == OP_MOD && range_within(a->range, 0, b->range.low - 1))
        return replace_with(simpler, first);
    if (node->op == OP_LESS && first == NODE_ZERO && range_within(b->range, 0, 1))
        return replace_with(simpler, second);
    return node_is_constant(b) &&
           fold_constant_second(graph, node->op, first, b->range.low, simpler);
}
