/* The batch machine, on the programs that it is for. kernels_test.c gives it random ones. */
#include "core/base/random.h"
#include "core/languages/fxyt/canvas.h"
#include "core/languages/fxyt/interpreter.h"
#include "tests/support/agreement.h"
#include "tests/support/unit.h"

/* Enough for two groups and part of a third. */
enum { ROWS = 2 * GROUP_CELLS / FXYT_SIDE + 1 };

static void check_all(const char *const *programs, int count)
{
    for (int i = 0; i < count; i++)
        for (int y = 0; y < FXYT_SIDE; y += 199)
            assert_true(kernels_agree_on_rows(span_of(programs[i]), y, ROWS, y / 2));
}

TEST(it_runs_sparse_nested_and_ending_programs)
{
    static const char *const programs[] = {
        "TNN32[N1+DXT+N31&=[SN43[Y*X+N251%]S]]P",
        "TXN15&N1+[N64XN15&N1+/[N3*Y+N251%]]",
        "TXY=N90*[Y+N251%]",
        "XDDXY^N7&[RN1+N200%]",
        "MMXY<[N99XN7%/P]X",
        "MXYN3%[XN5%%]",
        "MNN90[N1+DX-N7S/P]N99999D*",
        "XN3%[]XXXXXYYYMPPPPP",
        "XY+XN3%[D*N9973%]N255&",
    };
    check_all(programs, COUNT_OF(programs));
    assert_true(kernels_agree_on_rows(span_of("XY*N7%[Y]XN3%"), 0, BATCH_ROWS, 0));
}

TEST(it_counts_steps_exactly)
{
    /* In the first, column 255 takes 2 + 4 + 1 + 331 * 3 steps, which is the limit. In the last
     * two, its division by zero is step 1,001 and step 1,002. */
    static const char *const programs[] = {"NXN76+[DP]", "NXN76+[DP]D", "XN2%[X[X[X[X[DP]]]]]",
                                           "MXN75+[DP]NNN/", "MXN75+[DP]NNNN/"};
    check_all(programs, COUNT_OF(programs));
}

TEST(cells_may_differ_in_depth_and_mode)
{
    static const char *const programs[] = {"XN2%[N]",        "XN9=[M]N1XN9=!/", "XN3&[Y]YN1&[N9]",
                                           "XYN3&[XN1&[D]]", "XN7<[Y",          "XN99*N1+[YT"};
    check_all(programs, COUNT_OF(programs));
}

TEST(it_flags_just_the_columns_that_fail)
{
    static const char *const programs[] = {"XN200=[N1N/P]",
                                           "NXN200=[N256+]",
                                           "X[N2*]",
                                           "XN9=[MMM]",
                                           "XN9=[W]",
                                           "N1X[N2*]P",
                                           "XN3-F",
                                           "XN9=[]XY=[]]",
                                           "NN2147483647-XN9=-NYN2%-N2*N1+/P",
                                           "N1[N1[N1[N1[N1[N1[N1[N1[XN7=[]]]]]]]]]"};
    check_all(programs, COUNT_OF(programs));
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
    for (int n = 0; n < 400; n++) {
        struct buffer code = {0};
        buffer_add_string(&code, n % 2 ? "MXYT" : "MMXDDDDDY");
        add_body(&seed, &code, 0);
        add_body(&seed, &code, 0);
        assert_true(kernels_agree_on_rows(buffer_span(&code), random_below(&seed, FXYT_SIDE),
                                          n % 8 ? 1 : ROWS, n % FXYT_SIDE));
        buffer_free(&code);
    }
}

static int64_t work_per_cell(const char *program)
{
    static struct batch batch;
    struct fxyt_code code;
    int32_t failures[FXYT_SIDE];
    fxyt_code_load(&code, span_of(program));
    batch_init(&batch, &code, &kernel_baseline,
               &(struct band){.end_y = BATCH_ROWS, .failures = failures});
    assert_true(batch_run(&batch, &(struct render_context){.threads = 1}, &(struct error){0}));
    return batch.work / BATCH_CELLS;
}

TEST(work_follows_the_cells_that_do_it)
{
    int64_t dense = work_per_cell("XN43[Y*X+N251%]");
    assert_in_range(work_per_cell("XXY=[N43[Y*X+N251%]]"), 1, dense / 10);
    assert_in_range(work_per_cell("MXXY=/N43[Y*X+N251%]"), 1, dense / 3);
    /* Each cell enters the inner loop once, in one of 32 rounds. */
    assert_in_range(work_per_cell("XNN32[N1+DXN31&=[SN43[Y*X+N251%]S]]P"), dense, 8 * dense);
}

/* Every 16th cell of the diagonal has counts of its own in every round. */
#define SCATTERING "XXY=XN15&!*[N24[N13*N7+N251%DN3&[DN5%[]]DN4&[]]]"

TEST(the_interpreter_takes_over_cells_that_stay_apart)
{
    static const char *const programs[] = {SCATTERING, SCATTERING "XY=XN16&*[N999+]",
                                           "MM" SCATTERING "XY-XN16&+/N255&"};
    check_all(programs, COUNT_OF(programs));
    assert_in_range(work_per_cell(SCATTERING), 1, 40); /* Groups alone would do 60. */
}

/* Draws a frame as a render would, checks it, and says how it was drawn. */
static struct canvas draw_and_check(const char *program)
{
    static struct fxyt_code code;
    static uint32_t pixels[FXYT_SIDE * FXYT_SIDE];
    static int calls;
    struct render_context ctx = {.threads = 1 + calls++ % 7}; /* Fewer than the bands, and more. */
    struct error err;
    void *scratch = NULL;
    render_enter(&ctx);
    fxyt_code_load(&code, span_of(program));
    struct canvas canvas = {.code = &code, .kernel = &kernel_baseline};
    assert_true(canvas_optimise(&canvas, FXYT_SIDE, &ctx, &err));
    struct frame frame = {FXYT_SIDE, FXYT_SIDE, canvas.palette.count ? (uint8_t *)pixels : NULL,
                          pixels};
    assert_true(canvas_draw(&canvas, 7, &frame, &scratch, &ctx, &err));
    for (int at = 0; at < COUNT_OF(pixels); at++)
        assert_int_equal(
            frame_colour(&frame, &canvas.palette, (size_t)at),
            fxyt_run_cell(&code, at % FXYT_SIDE, FXYT_SIDE - 1 - at / FXYT_SIDE, 7, NULL).colour);
    render_leave(&ctx);
    render_free(scratch);
    tape_free(canvas.tape);
    return canvas;
}

TEST(the_cheaper_evaluator_is_chosen)
{
    assert_null(draw_and_check("TXY=N90*[Y+N251%]").tape);
    assert_null(draw_and_check("MTXY=/N90[Y+N251%]").tape);
    assert_non_null(draw_and_check("TN9[X*Y+N251%]").tape);
    assert_non_null(draw_and_check("TXY+T+DN4/N4*-[X*Y+N251%]").tape); /* Its count is below 4. */
    assert_null(draw_and_check("TXXSY^N88&XN5&[N][S]").tape); /* It would read 32 planes. */
    /* The first loop is too long to unroll. After it, cells part and meet at every few steps. */
    assert_true(draw_and_check("XN1&XN1+N1&*[X[X[]]]XY*T+N251%N50[X*N251%DN3&[]]").uses_lanes);
    /* A few cells are slow, in every row but each 16th. */
    assert_false(draw_and_check("XN1&XN1+N1&*[X[X[]]]TXN1&[]XN2&[]XN4&[]XY=YN15&N>*N90*[N1+N255&]")
                     .uses_lanes);
    assert_false(draw_and_check("TNN32[N1+DXT+N31&=[SN43[Y*X+N251%]S]]P").uses_lanes);
}

TEST(it_keeps_a_tapes_palette_if_a_channel_gives_the_index)
{
    assert_int_equal(draw_and_check("TXY=N90*[Y+N251%]").palette.count, 256);
    assert_int_equal(draw_and_check("TXY=N90*[Y+N251%]N100%N7+DN2/").palette.count, 100);
    assert_int_equal(draw_and_check("TXY=N90*[Y+N251%]N100%N2*").palette.count, 0);
}

MAIN(RUN(it_runs_sparse_nested_and_ending_programs), RUN(it_counts_steps_exactly),
     RUN(cells_may_differ_in_depth_and_mode), RUN(it_flags_just_the_columns_that_fail),
     RUN(it_agrees_on_random_nests_of_loops), RUN(work_follows_the_cells_that_do_it),
     RUN(the_interpreter_takes_over_cells_that_stay_apart), RUN(the_cheaper_evaluator_is_chosen),
     RUN(it_keeps_a_tapes_palette_if_a_channel_gives_the_index))
