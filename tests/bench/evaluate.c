/* Times a language alone, on one thread: opening, preparing and drawing every frame.
 *
 * usage: evaluate KERNEL LANG CODE    Prints the best of several runs, in milliseconds. */
#include "core/base/cpu.h"
#include "core/frames/timeline.h"
#include "core/languages/languages.h"
#include "core/render/render.h"
#include "server/base/clock.h"

#include <stdio.h>
#include <string.h>

static bool evaluate(const struct program *program, struct error *err)
{
    static struct timeline timeline;
    const struct language *language = program->language;
    struct render_context ctx = {.threads = 1};
    render_enter(&ctx);
    struct drawing *drawing = language->open(program, &ctx, err);
    if (!drawing)
        return false;
    struct frame_source source = {.drawing = drawing, .timeline = &timeline, .ctx = &ctx};
    bool ok = timeline_choose(&timeline, drawing, &(struct render_options)RENDER_DEFAULTS, err) &&
              (!language->prepare ||
               language->prepare(drawing, timeline.frames, timeline.count, &ctx, err)) &&
              frame_source_check(&source, err);
    frame_source_release(&source);
    language->close(drawing);
    return ok;
}

int main(int argc, char **argv)
{
    if (argc != 4)
        return 2;
    for (enum cpu_level level = 0; level < CPU_LEVEL_COUNT; level++)
        if (strcmp(argv[1], cpu_level_name(level)) == 0)
            cpu_force_level(level);
    struct program program = {.language = language_find(span_of(argv[2])),
                              .code = span_of(argv[3])};
    int64_t best_ns = INT64_MAX;
    for (int run = 0; run < 5; run++) {
        struct error err;
        int64_t started_ns = now_ns();
        if (!evaluate(&program, &err))
            return fprintf(stderr, "%s\n", err.message), 1;
        int64_t took_ns = now_ns() - started_ns;
        best_ns = MIN(best_ns, took_ns);
    }
    printf("%f\n", (double)best_ns / NS_PER_MS);
    return 0;
}
