#include "tests/support/agreement.h"

#include "core/base/random.h"
#include "core/languages/fxyt/canvas.h"
#include "core/languages/fxyt/interpreter.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

static bool row_agrees(const struct canvas *canvas, const struct fxyt_cell *wanted,
                       struct render_context *ctx)
{
    static uint32_t colours[FXYT_SIDE * FXYT_SIDE];
    static uint8_t indices[FXYT_SIDE * FXYT_SIDE];
    const struct tape *tape = canvas->tape;
    struct error err;
    struct frame frame = {FXYT_SIDE, FXYT_SIDE, indices, colours};
    int32_t *rows =
        render_calloc(ctx, sizeof(int32_t) * FXYT_SIDE * (1 + (tape ? tape->local_rows : 0)), &err);
    assert(rows);
    struct band band = {wanted->t, 0, 1, &frame, rows + FXYT_SIDE, rows};
    if (tape) {
        canvas->kernel->run_stage(tape, ON_X | ON_T, &band);
        canvas->kernel->run_stage(tape, ON_Y | ON_T, &band);
    }
    band.first_y = wanted->y;
    band.end_y = wanted->y + 1;
    if (tape)
        canvas->kernel->run_stage(tape, ON_ALL, &band);
    else
        canvas->kernel->run_machine(canvas->code, &band);

    bool agrees = true;
    for (int x = 0; x < FXYT_SIDE && agrees; x++) {
        int at = (FXYT_SIDE - 1 - wanted->y) * FXYT_SIDE + x;
        bool indexed = tape && tape->palette.count;
        uint32_t colour = indexed ? tape->palette.colours[indices[at]] : colours[at];
        agrees = wanted[x].fault ? rows[x] != 0
                                 : !rows[x] && colour == wanted[x].colour &&
                                       (!indexed || indices[at] < tape->palette.count);
        if (!agrees)
            printf(
                "# %.*s at (%d, %d, %d) on the %s: colour %06x, flag %d; wanted %06x, fault %d\n",
                canvas->code->length, canvas->code->commands, x, wanted->y, wanted->t,
                tape ? "tape" : "machine", colour, rows[x], wanted[x].colour, wanted[x].fault);
    }
    render_free(rows);
    return agrees;
}

int batches_finished;

/* The batch machine may give up, but must not finish if any of its cells fails. */
static bool batch_agrees(const struct fxyt_code *code, int y, int t)
{
    static struct batch batch;
    static uint32_t colours[FXYT_SIDE * FXYT_SIDE];
    static struct fxyt_cell wanted[BATCH_CELLS];
    bool is_known = false;
    batch.code = code;
    batch.t = t;
    batch.first_y = y - y % BATCH_ROWS;
    for (enum cpu_level level = 0; level < CPU_LEVEL_COUNT; level++) {
        if (!cpu_supports(level) || !kernel_for(level)->run_batch(&batch, colours))
            continue;
        batches_finished++;
        for (int id = 0; id < BATCH_CELLS; id++) {
            int x = id % FXYT_SIDE, row = batch.first_y + id / FXYT_SIDE;
            if (!is_known)
                wanted[id] = fxyt_run_cell(code, x, row, t, NULL);
            if (wanted[id].fault ||
                wanted[id].colour != colours[(FXYT_SIDE - 1 - row) * FXYT_SIDE + x]) {
                printf("# %.*s at (%d, %d, %d) on the batch machine\n", code->length,
                       code->commands, x, row, t);
                return false;
            }
        }
        is_known = true;
    }
    return true;
}

bool kernels_agree(struct span clean_code, int y, int t)
{
    struct fxyt_code code;
    struct fxyt_cell wanted[FXYT_SIDE];
    fxyt_code_load(&code, clean_code);
    for (int x = 0; x < FXYT_SIDE; x++)
        wanted[x] = fxyt_run_cell(&code, x, y, t, NULL);

    static const int frames[] = {0, 1, FXYT_SIDE}; /* 0 is without a tape. */
    struct render_context ctx = {.threads = 1};
    bool agree = batch_agrees(&code, y, t);
    for (enum cpu_level level = 0; level < CPU_LEVEL_COUNT; level++)
        for (int i = 0; agree && cpu_supports(level) && i < COUNT_OF(frames); i++) {
            struct error err;
            struct canvas canvas = {&code, kernel_for(level), NULL};
            agree = (!frames[i] || canvas_compile(&canvas, frames[i], &ctx, &err)) &&
                    row_agrees(&canvas, wanted, &ctx);
            tape_free(canvas.tape);
        }
    return agree;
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
