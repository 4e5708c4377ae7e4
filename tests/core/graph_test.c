#include "tests/support/compiled.h"

TEST(equal_expressions_are_one_node)
{
    assert_true(unrolls("XY*T+YX*TS+"));
    assert_int_equal(outputs.channels[1], outputs.channels[2]);
}

TEST(the_order_of_a_difference_matters)
{
    assert_true(unrolls("XY-YX-"));
    assert_int_not_equal(outputs.channels[1], outputs.channels[2]);
}

TEST(a_node_depends_on_its_inputs_axes)
{
    assert_int_equal(top_of("XT^")->axes, ON_X | ON_T);
}

TEST(a_full_graph_says_so)
{
    graph_init(&graph);
    for (int i = 0; i < GRAPH_MAX_NODES; i++)
        graph_constant(&graph, i);
    assert_true(graph.full);
    assert_int_equal(graph.count, GRAPH_MAX_NODES);
}

MAIN(RUN(equal_expressions_are_one_node), RUN(the_order_of_a_difference_matters),
     RUN(a_node_depends_on_its_inputs_axes), RUN(a_full_graph_says_so))
