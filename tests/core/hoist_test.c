#include "core/languages/fxyt/hoist.h"
#include "tests/support/compiled.h"

/* How many instructions a program has in the stage for `axes`. */
static int stage_size(const char *text, int frames, int axes)
{
    struct fxyt_code code;
    struct render_context ctx = {.threads = 1};
    struct error err;
    struct tape *tape;
    fxyt_code_load(&code, span_of(text));
    assert_true(tape_compile(&code, frames, &tape, &ctx, &err));
    assert_non_null(tape);
    int count = tape->stages[axes].count;
    tape_free(tape);
    return count;
}

TEST(each_value_is_computed_in_the_stage_of_its_axes)
{
    const char *code = "XD*N7%YN3*+T+XT^N5%^N255&";
    assert_int_equal(stage_size(code, 256, ON_X), 2);
    assert_int_equal(stage_size(code, 256, ON_Y), 1);
    assert_int_equal(stage_size(code, 256, ON_X | ON_T), 2);
}

TEST(a_plane_is_kept_only_when_it_pays)
{
    assert_int_equal(stage_size("XY*N7%T^", 256, ON_X | ON_Y), 2);
    assert_int_equal(stage_size("XY*N7%T^", 1, ON_X | ON_Y), 0);
    assert_int_equal(stage_size("XY^T^", 256, ON_X | ON_Y), 0);
}

TEST(planes_are_limited)
{
    struct buffer code = {0};
    buffer_add_string(&code, "T");
    for (int i = 0; i < 2 * HOIST_MAX_PLANES; i++)
        buffer_printf(&code, "XY*N%d%%^", 3 + 2 * i);
    assert_int_equal(stage_size(code.data, 256, ON_X | ON_Y), 1 + HOIST_MAX_PLANES);
    buffer_free(&code);
}

MAIN(RUN(each_value_is_computed_in_the_stage_of_its_axes), RUN(a_plane_is_kept_only_when_it_pays),
     RUN(planes_are_limited))
