#include "core/random.h"
#include "tests/support/compiled.h"

TEST(checks_that_cannot_fire_are_dropped)
{
    assert_true(unrolls("XN128-D*YN128-D*+TN1+/N256%"));
    assert_int_equal(outputs.failure, NODE_ZERO);
}

TEST(checks_that_can_just_fire_stay)
{
    assert_true(unrolls("XN2147483392+P"));
    assert_int_equal(outputs.failure, NODE_ZERO);
    assert_true(unrolls("XN2147483393+P"));
    assert_int_not_equal(outputs.failure, NODE_ZERO);
}

static int64_t random_value(uint64_t *seed)
{
    return (int32_t)random_next(seed) >> random_below(seed, 32);
}

TEST(every_result_lies_in_its_range)
{
    static const enum op ops[] = {OP_ADD,           OP_SUB,           OP_MUL,          OP_DIGIT,
                                  OP_DIV,           OP_MOD,           OP_EQUAL,        OP_UNEQUAL,
                                  OP_LESS,          OP_XOR,           OP_AND,          OP_OR,
                                  OP_ADD_OVERFLOWS, OP_SUB_OVERFLOWS, OP_MUL_OVERFLOWS};
    uint64_t seed = 2;
    graph_init(&graph);
    for (int i = 0; i < 300000; i++) {
        int64_t values[2];
        for (int k = 0; k < 2; k++) {
            int64_t p = random_value(&seed), q = random_value(&seed);
            values[k] = random_value(&seed);
            graph.nodes[NODE_X + k].range = (struct range){MIN(values[k], p), MAX(values[k], q)};
        }
        struct node node = {.op = ops[i % COUNT_OF(ops)], .inputs = {NODE_X, NODE_Y}};
        int64_t exact = op_apply(node.op, values[0], values[1], 0);
        struct range range = range_of_node(&graph, &node);
        if (exact == (int32_t)exact && (values[1] || (node.op != OP_DIV && node.op != OP_MOD)))
            assert_true(range.low <= exact && exact <= range.high);
    }
}

MAIN(RUN(checks_that_cannot_fire_are_dropped), RUN(checks_that_can_just_fire_stay),
     RUN(every_result_lies_in_its_range))
