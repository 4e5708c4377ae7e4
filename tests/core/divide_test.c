#include "tests/support/compiled.h"

TEST(powers_of_two_become_shifts_and_masks)
{
    assert_int_equal(top_of("XN4/")->op, OP_SHIFT);
    assert_int_equal(top_of("XN9-N4/")->op, OP_DIV_POW2);
    assert_int_equal(top_of("XN9-N4%")->op, OP_AND);
}

TEST(single_precision_stops_at_its_bound)
{
    assert_int_equal(top_of("XN2096896+N7/")->op, OP_DIV_SMALL);
    assert_int_equal(top_of("XN2096897+N7/")->op, OP_DIV);
    assert_int_equal(top_of("XN2097151-N7%")->op, OP_MOD_SMALL);
    assert_int_equal(top_of("XN2097152-N7%")->op, OP_MOD);
}

MAIN(RUN(powers_of_two_become_shifts_and_masks), RUN(single_precision_stops_at_its_bound))
