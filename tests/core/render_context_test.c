/* A render's limits, and what it leaves behind when it meets one. */
#include "core/languages/languages.h"
#include "core/render/render.h"
#include "tests/support/unit.h"

static bool fail_from_40(void *context, int index, int worker, struct error *err)
{
    (void)context, (void)worker;
    return index < 40 || error_set(err, "test", "%d", index);
}

TEST(the_lowest_failure_is_reported)
{
    for (int threads = 1; threads <= 8; threads++) {
        struct render_context ctx = {.threads = threads};
        struct error err;
        render_enter(&ctx);
        assert_false(parallel_for(&ctx, 200, 3, fail_from_40, NULL, &err));
        assert_string_equal(err.message, "40");
    }
}

TEST(work_stops_at_the_cpu_limit)
{
    struct render_context ctx = {.threads = 1, .max_cpu_ns = 1000000};
    struct error err;
    render_enter(&ctx);
    while (render_checkpoint(&ctx, &err))
        continue;
    assert_string_equal(err.kind, ERROR_TIME_LIMIT);
}

static _Atomic size_t reserved;
static atomic_int grants_left;

static bool grudgingly(void *context, size_t bytes, struct error *err)
{
    (void)context;
    if (grants_left-- <= 0)
        return error_out_of_memory(err);
    reserved += bytes;
    return true;
}

static void take_back(void *context, size_t bytes)
{
    (void)context;
    reserved -= bytes;
}

static void starve(const char *lang, const char *code, const struct format *format)
{
    struct program program = {.language = language_find(span_of(lang)), .code = span_of(code)};
    struct render_options options = RENDER_DEFAULTS;
    options.format = format;
    options.frames.last = 2;
    for (int grants = 0;; grants++) {
        struct render_context ctx = {
            .threads = 2,
            .host = &(struct render_host){.reserve = grudgingly, .release = take_back}};
        struct rendering rendering;
        struct error err;
        grants_left = grants;
        bool ok = render(&program, &options, &ctx, &rendering, &err);
        encoded_discard(&rendering.file, &ctx);
        rendering_release(&rendering);
        assert_int_equal(reserved, 0);
        if (ok)
            return;
        assert_string_equal(err.kind, ERROR_OVERLOADED);
    }
}

TEST(each_refused_allocation_is_a_clean_failure)
{
    for (const struct format *const *format = formats; *format; format++) {
        starve("fxyt", "XN9>YT>N", *format);
        starve("fxyt", "XYT", *format);
        starve("cfrs", "[[[[[[[[[[[F]]R]]]]]]]]]SFS", *format);
        starve("ix", "<x >r", *format);
        starve("floater", "", *format);
    }
}

MAIN(RUN(the_lowest_failure_is_reported), RUN(work_stops_at_the_cpu_limit),
     RUN(each_refused_allocation_is_a_clean_failure))
