#include "tests/support/compiled.h"

TEST(a_constant_loop_leaves_no_trace)
{
    assert_int_equal(top_of("NN5[N10[N4+]]")->range.low, 200);
    assert_int_equal(outputs.failure, NODE_ZERO);
}

TEST(a_conditional_is_one_select)
{
    const struct node *top = top_of("XYN10=[PN255]");
    assert_int_equal(top->op, OP_SELECT);
    assert_int_equal(graph.nodes[top->inputs[0]].op, OP_EQUAL);
}

TEST(loops_and_depths_that_differ_by_cell_unroll)
{
    assert_true(unrolls("NXN32/[YN32/[N5+]]"));
    assert_true(unrolls("XN64/[Y]"));
    assert_true(unrolls("NXY*[N1+]"));
}

TEST(an_endless_loop_is_a_certain_failure)
{
    assert_true(unrolls("N2147483647[]"));
    assert_int_equal(outputs.failure, NODE_ONE);
}

TEST(an_explosion_of_paths_is_given_up)
{
    assert_false(unrolls("X[Y[T[X[Y[T[X[Y[]]]]]]]]"));
}

MAIN(RUN(a_constant_loop_leaves_no_trace), RUN(a_conditional_is_one_select),
     RUN(loops_and_depths_that_differ_by_cell_unroll), RUN(an_endless_loop_is_a_certain_failure),
     RUN(an_explosion_of_paths_is_given_up))
