#include "server/cli/report.h"

#include "core/base/excerpt.h"
#include "server/base/clock.h"
#include "server/cli/cli.h"

enum { QUIET_MS = 400, REFRESH_MS = 100, EXCERPT_WIDTH = 72 };

static void note_progress(void *context, int done, int total)
{
    struct progress *progress = context;
    progress->done = done;
    progress->total = total;
}

static bool show_progress(void *context, int64_t spent_ns, struct error *err)
{
    (void)spent_ns, (void)err;
    struct progress *progress = context;
    int64_t age_ns = now_ns() - progress->started_ns, shown_ns = progress->shown_ns;
    if (age_ns < (int64_t)QUIET_MS * NS_PER_MS ||
        age_ns - shown_ns < (int64_t)REFRESH_MS * NS_PER_MS ||
        !atomic_compare_exchange_strong(&progress->shown_ns, &shown_ns, age_ns))
        return true;
    double seconds = (double)age_ns / (double)NS_PER_S;
    if (progress->total > 1)
        fprintf(stderr, "\rRendering: frame %d of %d, %.1f s\033[K", progress->done,
                progress->total, seconds);
    else
        fprintf(stderr, "\rRendering: %.1f s\033[K", seconds);
    return true;
}

const struct render_host progress_host = {.checkpoint = show_progress, .progress = note_progress};

void progress_clear(const struct progress *progress)
{
    if (progress->shown_ns)
        fputs("\r\033[K", stderr);
}

void report_error(const struct request *request, const struct error *err)
{
    if (error_is(err, ERROR_HALT))
        fprintf(stderr, "%s\n", err->message);
    else
        complain(EXIT_FAILED, "%s: %s", err->kind, err->message);
    if (request && request->program.code.data && err->position) {
        struct excerpt excerpt =
            excerpt_around(request->program.code, err->position, EXCERPT_WIDTH);
        fprintf(stderr, "  %s\n  %*s\n", excerpt.text, excerpt.mark + 1, "^");
    }
    if (err->has_stack && !error_is(err, ERROR_HALT)) {
        struct buffer values = {0};
        error_add_stack(&values, err->stack, err->depth);
        fprintf(stderr, "stack: [%s]\n", buffer_span(&values).data);
        buffer_free(&values);
    }
    if (*err->hint)
        fprintf(stderr, "hint: %s\n", err->hint);
}
