/* Strength reduction of division and remainder. The kernels have no vector instruction that divides
 * integers, and going through doubles costs eight times an addition. So, where ranges allow:
 *
 *     a % 8            a & 7
 *     a / 8, a >= 0    a >> 3
 *     a / 8            (a + (a < 0 ? 7 : 0)) >> 3
 *     a / b, a small   a division of floats, which lanes.h shows to be exact */
#include "core/languages/fxyt/graph.h"

void cheapen_division(struct graph *graph, struct node *node)
{
    if (node->op != OP_DIV && node->op != OP_MOD)
        return;
    struct range dividend = graph->nodes[node->inputs[0]].range;
    const struct node *divisor = &graph->nodes[node->inputs[1]];
    int64_t by = divisor->range.low;
    bool power_of_two = node_is_constant(divisor) && by > 0 && !(by & (by - 1));

    if (power_of_two && node->op == OP_MOD) {
        /* FXYT's remainder is never negative, so it is the low bits, whatever the sign. */
        node->op = OP_AND;
        node->inputs[1] = graph_constant(graph, (int32_t)by - 1);
    } else if (power_of_two) {
        /* A shift rounds down, which is toward zero only for a dividend that is not negative. */
        node->op = dividend.low >= 0 ? OP_SHIFT : OP_DIV_POW2;
        node->inputs[1] = graph_constant(graph, __builtin_ctzll((uint64_t)by));
    } else if (range_within(dividend, 1 - SMALL_DIVIDEND, SMALL_DIVIDEND - 1)) {
        node->op = node->op == OP_DIV ? OP_DIV_SMALL : OP_MOD_SMALL;
    }
}
