/* The batch machine, on the programs that it is for. kernels_test.c gives it random ones. */
#include "core/base/random.h"
#include "core/languages/fxyt/canvas.h"
#include "tests/support/agreement.h"
#include "tests/support/unit.h"

static bool finishes(const char *program, int y, int t)
{
    int before = batches_finished;
    assert_true(kernels_agree(span_of(program), y, t));
    return batches_finished > before;
}

TEST(it_finishes_sparse_nested_and_ending_programs)
{
    static const char *const programs[] = {
        "TNN32[N1+DXT+N31&=[SN43[Y*X+N251%]S]]P",
        "TXN15&N1+[N64XN15&N1+/[N3*Y+N251%]]",
        "TXY=N90*[Y+N251%]",
        "XDDXY^N7&[RN1+N200%]",
        "MMXY<[N99XN7%/P]X",
        "MXYN3%[XN5%%]",
        "N3[X]",
        "XN3%[]XXXXXYYYMPPPPP",
        "XN9%[N1P]N7",
        "XY+XN3%[D*N9973%]N255&",
    };
    for (int i = 0; i < COUNT_OF(programs); i++)
        for (int y = 0; y < FXYT_SIDE; y += 99)
            assert_true(finishes(programs[i], y, y / 2));
}

TEST(it_counts_steps_exactly)
{
    /* Column 255 takes 2 + 4 + 1 + 331 * 3 steps, which is the limit. */
    assert_true(finishes("NXN76+[DP]", 0, 0));
    assert_false(finishes("NXN76+[DP]D", 0, 0));
    assert_false(finishes("XN2%[X[X[X[X[DP]]]]]", 0, 0));
}

TEST(it_splits_cells_whose_depths_or_modes_differ)
{
    static const char *const programs[] = {"XN2%[N]",        "XN9=[M]N1XN9=!/", "XN3&[Y]YN1&[N9]",
                                           "XYN3&[XN1&[D]]", "XN7<[Y",          "XN99*N1+[YT"};
    for (int i = 0; i < COUNT_OF(programs); i++)
        assert_true(finishes(programs[i], 8, 1));
}

TEST(it_gives_up_on_faults)
{
    static const char *const programs[] = {"XN200=[N1N/P]", "NXN200=[N256+]", "X[N2*]", "XN9=[MMM]",
                                           "XN9=[W]",       "N1X[N2*]P",      "XN3-F"};
    for (int i = 0; i < COUNT_OF(programs); i++)
        assert_false(finishes(programs[i], 8, 1));
}

/* Loops that keep the depth and values that stay small, so that most programs finish. */
static void add_body(uint64_t *seed, struct buffer *code, int nesting)
{
    static const char *const steps[] = {
        "X+N251%", "Y*T+N241%", "S",        "R",     "N3*N255&", "D*N97%",          "XY^^",  "PN7",
        "PX",      "PD",        "SD*N256%", "XN5%/", "N9-C",     "N7XN6%N3-/+N99%", "1N256%"};
    static const char *const counts[] = {"XN3%[",      "XY=[",  "DN3&[",   "N2[",     "TN2%[",
                                         "XY+N5%N2-[", "YN2%[", "XN200>[", "DN9<N3*["};
    for (int left = 1 + random_below(seed, 4); left--;)
        if (nesting < 3 && random_below(seed, 3) == 0) {
            buffer_add_string(code, counts[random_below(seed, COUNT_OF(counts))]);
            add_body(seed, code, nesting + 1);
            buffer_add_byte(code, ']');
        } else {
            buffer_add_string(code, steps[random_below(seed, COUNT_OF(steps))]);
        }
}

TEST(it_agrees_on_random_nests_of_loops)
{
    uint64_t seed = 16;
    int finished = 0;
    for (int n = 0; n < 500; n++) {
        struct buffer code = {0};
        buffer_add_string(&code, n % 2 ? "MXYT" : "MMXDDDDDY");
        add_body(&seed, &code, 0);
        add_body(&seed, &code, 0);
        finished += finishes(code.data, random_below(&seed, FXYT_SIDE), n % FXYT_SIDE);
        buffer_free(&code);
    }
    assert_in_range(finished, 200, 500);
}

static bool keeps_tape(const char *program)
{
    struct fxyt_code code;
    fxyt_code_load(&code, span_of(program));
    struct canvas canvas = {&code, &kernel_baseline, NULL};
    assert_true(canvas_optimise(&canvas, FXYT_SIDE, &(struct render_context){.threads = 1},
                                &(struct error){0}));
    tape_free(canvas.tape);
    return canvas.tape != NULL;
}

TEST(the_cheaper_evaluator_is_chosen)
{
    assert_false(keeps_tape("TXY=N90*[Y+N251%]"));
    assert_true(keeps_tape("TN9[X*Y+N251%]"));
    assert_true(keeps_tape("TXY+T+DN4/N4*-[X*Y+N251%]")); /* Its count is seen to be below 4. */
}

MAIN(RUN(it_finishes_sparse_nested_and_ending_programs), RUN(it_counts_steps_exactly),
     RUN(it_splits_cells_whose_depths_or_modes_differ), RUN(it_gives_up_on_faults),
     RUN(it_agrees_on_random_nests_of_loops), RUN(the_cheaper_evaluator_is_chosen))
