#include "tests/support/fuzzing.h"

#include "core/base/text.h"

#include <assert.h>

static size_t reserved;

static bool stop_soon(void *context, int64_t spent_ns, struct error *err)
{
    (void)context;
    return spent_ns < 20000000 || error_set(err, ERROR_TIME_LIMIT, "Enough.");
}

static bool spare_little(void *context, size_t bytes, struct error *err)
{
    (void)context;
    if (bytes > (32 << 20) - reserved)
        return error_out_of_memory(err);
    reserved += bytes;
    return true;
}

static void take_back(void *context, size_t bytes)
{
    (void)context;
    reserved -= bytes;
}

struct render_context fuzz_context(void)
{
    static const struct render_host host = {
        .checkpoint = stop_soon, .reserve = spare_little, .release = take_back};
    assert(reserved == 0);
    return (struct render_context){.threads = 1, .host = &host};
}

void fuzz_program(struct program program, struct span text)
{
    const struct language *language = program.language;
    struct buffer code = {0}, link = {0}, decoded = {0}, again = {0}, dropped = {0};
    struct error err = {0};
    language->from_link(text, &dropped, &err);
    if (language->clean(text, &code, &dropped, &err)) {
        program.code = buffer_span(&code);
        language->to_link(program.code, &link);
        bool round_trip = language->from_link(buffer_span(&link), &decoded, &err) &&
                          language->clean(buffer_span(&decoded), &again, &dropped, &err);
        assert(round_trip && span_equals(program.code, buffer_span(&again)) &&
               text_is_valid(program.code));

        struct render_context ctx = fuzz_context();
        struct rendering rendering;
        struct render_options options = RENDER_DEFAULTS;
        options.t = T_POSTER;
        bool ok = render(&program, &options, &ctx, &rendering, &err);
        assert(ok || (err.kind && *err.message));
        encoded_discard(&rendering.file, &ctx);
        rendering_release(&rendering);
    }
    buffer_free(&code);
    buffer_free(&link);
    buffer_free(&decoded);
    buffer_free(&again);
    buffer_free(&dropped);
}
