#include "core/languages/fxyt/palette_inference.h"
#include "tests/support/compiled.h"

static struct palette palette;

static bool has_palette(const char *text)
{
    node_id index;
    assert_true(unrolls(text));
    return infer_palette(&graph, &outputs, &palette, &index);
}

TEST(the_narrowest_value_numbers_the_palette)
{
    assert_true(has_palette("XY*N5%N2-DN9*N50+SD*N3"));
    assert_int_equal(palette.count, 5);
    assert_int_equal(palette.colours[0], RGB(32, 4, 3));
    assert_int_equal(palette.colours[4], RGB(68, 4, 3));
}

TEST(a_flat_colour_is_one_entry)
{
    assert_true(has_palette("N1N2N3"));
    assert_int_equal(palette.count, 1);
    assert_int_equal(palette.colours[0], RGB(1, 2, 3));
}

TEST(two_free_values_or_a_wide_one_give_none)
{
    assert_false(has_palette("XY"));
    assert_false(has_palette("XY+DN2/SN255&"));
}

MAIN(RUN(the_narrowest_value_numbers_the_palette), RUN(a_flat_colour_is_one_entry),
     RUN(two_free_values_or_a_wide_one_give_none))
