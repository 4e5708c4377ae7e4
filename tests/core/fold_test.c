#include "tests/support/compiled.h"

TEST(constants_are_computed)
{
    const struct node *top = top_of("N12N5*N7%");
    assert_true(node_is_constant(top));
    assert_int_equal(top->range.low, 4);
}

TEST(identities_vanish)
{
    static const char *const same_as_x[] = {"XN+", "XN1*",   "XN1/", "XN255&",
                                            "XC",  "XN300%", "XD|",  "XN9+N9-"};
    for (int i = 0; i < COUNT_OF(same_as_x); i++)
        assert_int_equal(top_of(same_as_x[i])->op, OP_X);
}

TEST(a_remainder_that_is_spelled_out_is_seen)
{
    assert_int_equal(top_of("XY+DN8/N8*-")->range.high, 7);
    assert_int_equal(top_of("XY+DN7/N7*-")->op, OP_MOD_SMALL);
    /* Another factor, or a dividend that may be negative, gives something else. */
    assert_int_equal(top_of("XY+DN7/N6*-")->op, OP_SUB);
    assert_int_equal(top_of("XY-DN7/N7*-")->op, OP_SUB);
}

TEST(a_folded_value_keeps_its_checks)
{
    assert_true(node_is_constant(top_of("N2147483647X+N*")));
    assert_int_not_equal(outputs.failure, NODE_ZERO);
    assert_true(node_is_constant(top_of("XD/")));
    assert_int_not_equal(outputs.failure, NODE_ZERO);
}

MAIN(RUN(constants_are_computed), RUN(identities_vanish),
     RUN(a_remainder_that_is_spelled_out_is_seen), RUN(a_folded_value_keeps_its_checks))
