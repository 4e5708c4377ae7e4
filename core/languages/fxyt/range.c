/* Range analysis, by interval arithmetic in 64 bits, where no product of two inputs can overflow.
 * x and y are in 0..255, so x * y is in 0..65025, and "x * y overflows" is in 0..0.
 *
 * A check is a node like any other, so one whose range is 0..0 becomes a constant and disappears.
 * A check is dropped only by its range, as a whole or at each t. A result is cut to 32 bits, and a
 * divisor taken not to be zero, because a cell in which that is untrue does not get past the
 * command. */
#include "core/languages/fxyt/graph.h"

#include "core/base/util.h"

#include <stdlib.h>

struct range range_hull(struct range a, struct range b)
{
    return (struct range){MIN(a.low, b.low), MAX(a.high, b.high)};
}

/* The range of a condition: 1..1, 0..0, or 0..1 if it may go either way. */
static struct range truth(bool always, bool never)
{
    return (struct range){always ? 1 : 0, never ? 0 : 1};
}

/* For an operation that is monotonic in each input, whose extremes are at the inputs' ends. */
static struct range corners(enum op op, struct range a, struct range b)
{
    int64_t p = op_apply(op, a.low, b.low, 0), q = op_apply(op, a.low, b.high, 0);
    int64_t r = op_apply(op, a.high, b.low, 0), s = op_apply(op, a.high, b.high, 0);
    return range_hull((struct range){MIN(p, q), MAX(p, q)}, (struct range){MIN(r, s), MAX(r, s)});
}

static struct range product(struct range a, struct range b, bool square)
{
    int64_t p = a.low * b.low, q = a.low * b.high, r = a.high * b.low, s = a.high * b.high;
    struct range range =
        range_hull((struct range){MIN(p, q), MAX(p, q)}, (struct range){MIN(r, s), MAX(r, s)});
    if (square) {
        int64_t nearest_zero = MAX(a.low, MIN(a.high, 0));
        range.low = nearest_zero * nearest_zero;
    }
    return range;
}

static struct range quotient(struct range a, struct range b)
{
    struct range by_positive = corners(OP_DIV, a, (struct range){MAX(b.low, 1), MAX(b.high, 1)});
    struct range by_negative = corners(OP_DIV, a, (struct range){MIN(b.low, -1), MIN(b.high, -1)});
    if (b.low >= 0)
        return by_positive;
    return b.high <= 0 ? by_negative : range_hull(by_positive, by_negative);
}

static struct range remainder_of(struct range a, struct range b)
{
    int64_t high = MAX(MAX(llabs(b.low), llabs(b.high)) - 1, 0);
    return (struct range){0, a.low >= 0 ? MIN(a.high, high) : high};
}

static struct range bitwise(enum op op, struct range a, struct range b)
{
    /* An AND lies between zero and any input that is not negative. */
    if (op == OP_AND && a.low >= 0)
        return (struct range){0, b.low >= 0 ? MIN(a.high, b.high) : a.high};
    if (op == OP_AND && b.low >= 0)
        return (struct range){0, b.high};
    /* Above the bits that the inputs need, every bit repeats the sign, and so does the result's. */
    struct range both = range_hull(a, b);
    int64_t size = 1;
    while (!range_within(both, -size, size - 1))
        size *= 2;
    if (both.low < 0)
        return (struct range){-size, size - 1};
    return (struct range){op == OP_OR ? MAX(a.low, b.low) : 0, size - 1};
}

static struct range overflow(struct range exact)
{
    return truth(exact.low > INT32_MAX || exact.high < INT32_MIN,
                 range_within(exact, INT32_MIN, INT32_MAX));
}

struct range range_of_op(enum op op, struct range a, struct range b, bool square)
{
    bool apart = a.high < b.low || b.high < a.low;
    switch (op) {
    case OP_ADD:
        return (struct range){a.low + b.low, a.high + b.high};
    case OP_SUB:
        return (struct range){a.low - b.high, a.high - b.low};
    case OP_MUL:
        return product(a, b, square);
    case OP_DIV:
    case OP_DIV_SMALL:
        return quotient(a, b);
    case OP_MOD:
    case OP_MOD_SMALL:
        return remainder_of(a, b);
    case OP_EQUAL:
        return truth(false, apart);
    case OP_UNEQUAL:
        return truth(apart, false);
    case OP_XOR:
    case OP_AND:
    case OP_OR:
        return bitwise(op, a, b);
    case OP_ADD_OVERFLOWS:
        return overflow(corners(OP_ADD, a, b));
    case OP_SUB_OVERFLOWS:
        return overflow(corners(OP_SUB, a, b));
    case OP_MUL_OVERFLOWS:
        return overflow(product(a, b, square));
    default:
        return corners(op, a, b);
    }
}

struct range range_cut_to_32_bits(struct range exact)
{
    return (struct range){MAX(INT32_MIN, MIN(exact.low, INT32_MAX)),
                          MAX(INT32_MIN, MIN(exact.high, INT32_MAX))};
}

static struct range range_from_inputs(const struct node *node, struct range a, struct range b,
                                      struct range c)
{
    return range_cut_to_32_bits(
        node->op == OP_SELECT ? range_hull(b, c)
                              : range_of_op(node->op, a, b, node->inputs[0] == node->inputs[1]));
}

struct range range_of_node(const struct graph *graph, const struct node *node)
{
    const node_id *in = node->inputs;
    return range_from_inputs(node, graph->nodes[in[0]].range, graph->nodes[in[1]].range,
                             graph->nodes[in[2]].range);
}

bool range_within_at_each_t(const struct graph *graph, node_id id, int64_t low, int64_t high)
{
    /* In a longer program, one check is too small a part of the work to repay this. */
    enum { MOST_NODES = 64, LAST_T = 255 };
    if (range_within(graph->nodes[id].range, low, high))
        return true;
    if (id >= MOST_NODES || !(graph->nodes[id].axes & ON_T))
        return false;
    struct range ranges[MOST_NODES];
    for (int i = 0; i <= id; i++)
        ranges[i] = graph->nodes[i].range;
    for (int t = LAST_T; t >= 0; t--) {
        ranges[NODE_T] = (struct range){t, t};
        for (int i = NODE_T + 1; i <= id; i++) {
            const node_id *in = graph->nodes[i].inputs;
            if (graph->nodes[i].axes & ON_T)
                ranges[i] = range_from_inputs(&graph->nodes[i], ranges[in[0]], ranges[in[1]],
                                              ranges[in[2]]);
        }
        if (!range_within(ranges[id], low, high))
            return false;
    }
    return true;
}
