#include "tests/support/agreement.h"

#include "core/base/random.h"
#include "core/languages/fxyt/canvas.h"
#include "core/languages/fxyt/interpreter.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

/* Some rows of one frame, as the interpreter draws them. */
struct wanted {
    int t, first_y, end_y;
    struct fxyt_cell cells[BATCH_ROWS][FXYT_SIDE];
};

static void draw_band(const struct canvas *canvas, struct band *band)
{
    static struct batch batch;
    static alignas(64) int32_t local[1 << 22];
    if (canvas->uses_lanes) {
        canvas->kernel->run_machine(canvas->code, band);
        return;
    }
    if (!canvas->tape) {
        batch_init(&batch, canvas->code, canvas->kernel, band);
        batch_run(&batch, &(struct render_context){.threads = 1}, &(struct error){0});
        return;
    }
    assert(canvas->tape->local_rows * FXYT_SIDE <= COUNT_OF(local));
    band->local = local;
    struct band once = *band;
    once.first_y = 0;
    once.end_y = 1;
    canvas->kernel->run_stage(canvas->tape, ON_X | ON_T, &once);
    canvas->kernel->run_stage(canvas->tape, ON_Y | ON_T, &once);
    canvas->kernel->run_stage(canvas->tape, ON_ALL, band);
}

static bool band_agrees(const struct canvas *canvas, const struct wanted *wanted)
{
    static uint32_t colours[FXYT_SIDE * FXYT_SIDE];
    static const char *const machines[] = {"batch machine", "lane machine"};
    static uint8_t indices[FXYT_SIDE * FXYT_SIDE];
    alignas(64) int32_t failures[FXYT_SIDE] = {0};
    const struct palette *palette = &canvas->palette;
    struct frame frame = {FXYT_SIDE, FXYT_SIDE, palette->count ? indices : NULL, colours};
    /* So that a cell that is left out does not keep the last evaluator's colour. */
    memset(colours + (FXYT_SIDE - wanted->end_y) * FXYT_SIDE, 255,
           (size_t)(wanted->end_y - wanted->first_y) * FXYT_SIDE * sizeof *colours);
    draw_band(canvas,
              &(struct band){wanted->t, wanted->first_y, wanted->end_y, &frame, NULL, failures});

    for (int x = 0; x < FXYT_SIDE; x++) {
        bool column_fails = false, agrees = true;
        for (int y = wanted->first_y; y < wanted->end_y; y++) {
            const struct fxyt_cell *cell = &wanted->cells[y - wanted->first_y][x];
            size_t pixel = (size_t)(FXYT_SIDE - 1 - y) * FXYT_SIDE + (size_t)x;
            column_fails |= cell->fault != FAULT_NONE;
            agrees &= cell->fault || (frame_colour(&frame, palette, pixel) == cell->colour &&
                                      (!frame.indices || indices[pixel] < palette->count));
        }
        if (!agrees || column_fails != (failures[x] != 0)) {
            printf("# %.*s in column %d, rows %d to %d, frame %d, on the %s: %s\n",
                   canvas->code->length, canvas->code->commands, x, wanted->first_y,
                   wanted->end_y - 1, wanted->t,
                   canvas->tape ? "tape" : machines[canvas->uses_lanes],
                   agrees ? "wrong flag" : "wrong colour");
            return false;
        }
    }
    return true;
}

bool kernels_agree_on_rows(struct span clean_code, int y, int rows, int t)
{
    static struct wanted wanted;
    struct fxyt_code code;
    fxyt_code_load(&code, clean_code);
    wanted.t = t;
    wanted.first_y = MIN(y, FXYT_SIDE - rows);
    wanted.end_y = wanted.first_y + rows;
    for (int row = 0; row < rows; row++)
        for (int x = 0; x < FXYT_SIDE; x++)
            wanted.cells[row][x] = fxyt_run_cell(&code, x, wanted.first_y + row, t, NULL);

    static const int frames[] = {0, 0, 1, FXYT_SIDE}; /* 0 is for each machine, without a tape. */
    struct render_context ctx = {.threads = 1};
    bool agree = true;
    for (enum cpu_level level = 0; level < CPU_LEVEL_COUNT; level++)
        for (int i = 0; agree && cpu_supports(level) && i < COUNT_OF(frames); i++) {
            struct error err;
            struct canvas canvas = {
                .code = &code, .kernel = kernel_for(level), .uses_lanes = i == 1};
            agree = (!frames[i] || canvas_compile(&canvas, frames[i], &ctx, &err)) &&
                    band_agrees(&canvas, &wanted);
            tape_free(canvas.tape);
        }
    return agree;
}

bool kernels_agree(struct span clean_code, int y, int t)
{
    return kernels_agree_on_rows(clean_code, y, 1, t);
}

#define PICK(seed, list) ((list)[random_below(seed, COUNT_OF(list))])

static void add_commands(uint64_t *seed, struct buffer *code, int *depth, int count, int nesting)
{
    static const char *const values[] = {"X",           "Y",
                                         "T",           "X",
                                         "Y",           "T",
                                         "N",           "N1",
                                         "N2",          "N3",
                                         "N7",          "N16",
                                         "N255",        "N256",
                                         "N1000",       "NN1-",
                                         "NN64-",       "N46341",
                                         "N2097151",    "N16777217",
                                         "N2147483647", "NN2147483647-N1-",
                                         "XN128-",      "YT-",
                                         "XY*",         "XN8191*Y+",
                                         "XN8388607*"};
    static const char *const counts[] = {"N2[",   "N5[",   "XY>[",      "XN64/[", "YT+N3%[",
                                         "D[",    "DN3%[", "XY^N3&[",   "X[",     "TN40/[",
                                         "XN9-[", "N[",    "XN2/N120+["};
    static const char *const unary[] = {"C",   "!",  "7",     "N256%", "N4/",
                                        "N5/", "D*", "N255&", "DF",    "M"};
    while (count--) {
        int roll = random_below(seed, 100);
        if (roll < 1) {
            buffer_add_byte(code, "W[]PDR"[random_below(seed, 6)]);
        } else if (*depth < 2 || (roll < 35 && *depth < 6)) {
            buffer_add_string(code, PICK(seed, values));
            ++*depth;
        } else if (roll < 65) {
            buffer_add_byte(code, "+-*/%=<>^&|+-/%^"[random_below(seed, 16)]);
            --*depth;
        } else if (roll < 80) {
            buffer_add_string(code, PICK(seed, unary));
        } else if (roll < 88) {
            buffer_add_byte(code, *depth > 2 && roll % 2 ? 'R' : 'S');
        } else if (nesting < 3) {
            int inner = *depth;
            buffer_add_string(code, PICK(seed, counts));
            add_commands(seed, code, &inner, random_below(seed, 6), nesting + 1);
            for (; roll % 3 && inner != *depth; inner += inner < *depth ? 1 : -1)
                buffer_add_byte(code, inner < *depth ? 'Y' : '^');
            buffer_add_byte(code, ']');
        }
    }
}

void random_program(uint64_t *seed, struct buffer *code)
{
    static const char *const modes[] = {"", "M", "M", "MM", "XN99>[M]"};
    static const char *const endings[] = {"", "N255&RN255&RN255&", "CRCRC", "N256%NNRD",
                                          "N7%N36*DD"};
    int depth = 0;
    buffer_add_string(code, PICK(seed, modes));
    add_commands(seed, code, &depth, 2 + random_below(seed, 24), 0);
    buffer_add_string(code, PICK(seed, endings));
    buffer_truncate(code, FXYT_MAX_COMMANDS);
}
