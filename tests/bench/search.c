/* Looks for performance cliffs: valid FXYT animations on which we are least ahead of the plain
 * interpreter. It is a seeded evolutionary search, which mutates the worst programs so far.
 *
 * With the goal `time`, it looks instead for those that take longest on the portable kernel.
 *
 * usage: search SEED SECONDS share|time    Prints the worst programs, one on each line. */
#include "core/base/cpu.h"
#include "core/base/random.h"
#include "core/base/threads.h"
#include "core/languages/fxyt/canvas.h"
#include "core/languages/fxyt/interpreter.h"
#include "server/base/clock.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    POPULATION = 24,
    REPORTED = 4,
    MAX_LENGTH = 300,
    SAMPLED_CELLS = 1024,
    SAMPLED_FRAMES = 2,
    CHECKED_FRAMES = 12
};
/* About what libpng takes for a pixel, and what our encoder takes. */
static const double BASELINE_ENCODING_NS = 40, OWN_ENCODING_NS = 1;

struct candidate {
    char text[MAX_LENGTH + 1];
    double share; /* Of the interpreter's time that we take; or the time itself. */
};

static bool seeks_time;

/* Inserts a phrase, wraps a stretch in a loop, deletes a stretch or changes a digit. */
static void mutate(uint64_t *seed, const char *parent, struct buffer *child)
{
    static const char *const phrases[] = {
        "X",         "Y",        "T",     "N1",    "D",    "P",       "S",         "R",
        "+",         "-",        "*",     "^",     "=",    "<",       "!",         "M",
        "XY*",       "XT+",      "YT^",   "N7&",   "N31&", "N251%",   "N9973%",    "N16/",
        "X*Y+N251%", "D*N9973%", "XN1+%", "YN1+/", "N[]",  "XN1&[N]", "CXYT+N255&"};
    static const char *const counts[] = {"N2",   "N9",        "N30",        "D",
                                         "XN7&", "XY=",       "XY^N15&",    "XT+N31&N=",
                                         "YT<",  "XY*T+N13%", "XN64%N=N60*"};
    int length = (int)strlen(parent), start = random_below(seed, length + 1);
    int stretch = random_below(seed, MIN(length - start, 24) + 1), kind = random_below(seed, 5);
    buffer_printf(child, "%.*s", start, parent);
    if (kind <= 1)
        buffer_printf(child, "%s%s", phrases[random_below(seed, COUNT_OF(phrases))],
                      parent + start);
    else if (kind == 2)
        buffer_printf(child, "%s[%.*s]%s", counts[random_below(seed, COUNT_OF(counts))], stretch,
                      parent + start, parent + start + stretch);
    else if (kind == 3)
        buffer_add_string(child, parent + start + stretch);
    else
        buffer_printf(child, "%d%s", random_below(seed, 10), parent + MIN(start + 1, length));
}

/* These two return nanoseconds for each cell, or 0 if a cell fails. */

static double time_interpreter(const struct fxyt_code *code)
{
    uint64_t seed = 0;
    int64_t started_ns = thread_cpu_ns();
    for (int i = 0; i < SAMPLED_CELLS; i++) {
        uint64_t cell = random_next(&seed);
        if (fxyt_run_cell(code, (uint8_t)cell, (uint8_t)(cell >> 8), (uint8_t)(cell >> 16), NULL)
                .fault)
            return 0;
    }
    return (double)(thread_cpu_ns() - started_ns) / SAMPLED_CELLS;
}

static double time_canvas(const struct fxyt_code *code, int frames)
{
    static uint32_t pixels[FXYT_SIDE * FXYT_SIDE];
    struct render_context ctx = {.threads = 1};
    struct canvas canvas = {code, .kernel = kernel_for(cpu_level())};
    struct error err;
    void *scratch = NULL;
    int64_t started_ns = thread_cpu_ns();
    render_enter(&ctx);
    bool ok = canvas_optimise(&canvas, FXYT_SIDE, &ctx, &err);
    int64_t prepared_ns = thread_cpu_ns();
    struct frame frame = {.width = FXYT_SIDE, .height = FXYT_SIDE};
    if (canvas.palette.count)
        frame.indices = (uint8_t *)pixels;
    else
        frame.colours = pixels;
    for (int i = 0; ok && i < frames; i++)
        ok = canvas_draw(&canvas, (37 + 159 * i) % FXYT_SIDE, &frame, &scratch, &ctx, &err);
    double frame_ns = (double)(prepared_ns - started_ns) / FXYT_SIDE +
                      (double)(thread_cpu_ns() - prepared_ns) / frames;
    render_leave(&ctx);
    render_free(scratch);
    tape_free(canvas.tape);
    return ok ? frame_ns / COUNT_OF(pixels) : 0;
}

/* Returns 0 for a program that is no valid animation. */
static double share_of(const char *text, int frames)
{
    static struct fxyt_code code;
    fxyt_code_load(&code, span_of(text));
    double plain_ns = code.moves ? time_interpreter(&code) : 0;
    double own_ns = plain_ns > 0 ? time_canvas(&code, frames) : 0;
    if (seeks_time)
        return own_ns;
    return own_ns > 0 ? (own_ns + OWN_ENCODING_NS) / (plain_ns + BASELINE_ENCODING_NS) : 0;
}

static int worst_first(const void *left, const void *right)
{
    const struct candidate *a = left, *b = right;
    return (a->share < b->share) - (a->share > b->share);
}

static void offer(struct candidate *population, const char *text)
{
    for (int i = 0; i < POPULATION; i++)
        if (strcmp(population[i].text, text) == 0)
            return;
    struct candidate *best = &population[POPULATION - 1];
    /* Timed twice, so that one interruption does not make a cliff. One that may be reported is
     * tried on more frames. */
    double share = share_of(text, SAMPLED_FRAMES);
    if (share > best->share)
        share = fmin(share, share_of(text, SAMPLED_FRAMES));
    if (share > population[REPORTED - 1].share)
        share = fmin(share, share_of(text, CHECKED_FRAMES));
    /* Each new record is drawn whole, or programs that fail in a rare frame could take over. */
    static double record;
    if (share > 1.1 * record) {
        share = fmin(share, share_of(text, FXYT_SIDE));
        record = fmax(record, share);
    }
    if (share <= best->share)
        return;
    best->share = share;
    snprintf(best->text, sizeof best->text, "%s", text);
    qsort(population, POPULATION, sizeof *population, worst_first);
}

int main(int argc, char **argv)
{
    if (argc != 4)
        return 2;
    seeks_time = strcmp(argv[3], "time") == 0;
    if (seeks_time)
        cpu_force_level(CPU_BASELINE);
    uint64_t seed = strtoull(argv[1], NULL, 10);
    int64_t end_ns = now_ns() + strtoll(argv[2], NULL, 10) * 1000 * NS_PER_MS;
    struct candidate population[POPULATION];
    for (int i = 0; i < POPULATION; i++)
        population[i] = (struct candidate){.text = "TXN3&[X*Y+N251%]"};
    while (now_ns() < end_ns) {
        struct buffer child = {0};
        buffer_add_string(&child, population[random_below(&seed, POPULATION)].text);
        for (int mutations = 1 + random_below(&seed, 3); mutations > 0; mutations--) {
            struct buffer parent = child;
            child = (struct buffer){0};
            mutate(&seed, parent.data, &child);
            buffer_free(&parent);
        }
        if (child.size <= MAX_LENGTH)
            offer(population, child.data);
        buffer_free(&child);
    }
    for (int i = 0, reported = 0; i < POPULATION && reported < REPORTED; i++)
        if (share_of(population[i].text, FXYT_SIDE) > 0) {
            puts(population[i].text);
            reported++;
        }
    return 0;
}
