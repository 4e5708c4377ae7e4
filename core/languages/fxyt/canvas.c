/* A frame is cut into bands of rows, which parallel_for() shares among workers. Each worker has its
 * own failure flags and local rows, so none takes a lock. The kernels only flag the columns in
 * which a cell failed; the interpreter then runs the leftmost again to find the error. */
#include "core/languages/fxyt/canvas.h"

#include "core/languages/fxyt/choice.h"
#include "core/languages/fxyt/interpreter.h"

#include <assert.h>
#include <stdalign.h>
#include <string.h>

/* A band is about this many instructions on a row, some 30 microseconds: enough to be worth
 * handing to another thread. */
enum { BAND_WORK = 4096, MIN_BAND_ROWS = 2, BATCH_BANDS = FXYT_SIDE / BATCH_ROWS };

struct workspace {
    int workers; /* How many it has memory for. */
    /* For each worker: its failures, then the tape's local rows or else a batch. */
    alignas(64) int32_t rows[];
};

/* One pass over every y: a frame, or the filling of the planes. */
struct sweep {
    const struct canvas *canvas;
    int axes; /* The stage of the tape to run. */
    int t, band_rows;
    struct frame *frame; /* NULL when filling the planes. */
    struct workspace *workspace;
    struct render_context *ctx;
    /* By worker: it has cleared its failures and, for a frame, run the once-a-frame stages. */
    bool started[RENDER_MAX_THREADS];
};

const struct kernel *kernel_for(enum cpu_level level)
{
#ifdef __x86_64__
    if (level != CPU_BASELINE)
        return level == CPU_AVX512 ? &kernel_avx512 : &kernel_avx2;
#endif
    assert(level == CPU_BASELINE);
    (void)level;
    return &kernel_baseline;
}

static bool uses_batches(const struct canvas *canvas)
{
    return !canvas->tape && !canvas->uses_lanes;
}

static size_t values_per_worker(const struct canvas *canvas)
{
    if (uses_batches(canvas))
        return FXYT_SIDE + sizeof(struct batch) / sizeof(int32_t);
    return FXYT_SIDE * (size_t)(1 + (canvas->tape ? canvas->tape->local_rows : 0));
}

static int32_t *failures_of(const struct sweep *sweep, int worker)
{
    return sweep->workspace->rows + (size_t)worker * values_per_worker(sweep->canvas);
}

static struct workspace *find_workspace(const struct canvas *canvas, void **scratch,
                                        struct render_context *ctx, struct error *err)
{
    struct workspace *workspace = *scratch;
    int workers =
        uses_batches(canvas) ? MIN(parallel_workers(ctx), BATCH_BANDS) : parallel_workers(ctx);
    if (workspace && workspace->workers >= workers)
        return workspace;
    render_free(workspace);
    size_t size = sizeof *workspace + (size_t)workers * values_per_worker(canvas) * sizeof(int32_t);
    workspace = render_alloc(ctx, size, err);
    *scratch = workspace;
    if (workspace)
        workspace->workers = workers;
    return workspace;
}

static bool run_band(void *context, int index, int worker, struct error *err)
{
    struct sweep *sweep = context;
    const struct canvas *canvas = sweep->canvas;
    /* A batch is large, so there are never more than bands. Then each band has its own. */
    if (uses_batches(canvas) && sweep->workspace->workers == BATCH_BANDS)
        worker = index;
    int32_t *failures = failures_of(sweep, worker);
    struct band band = {.t = sweep->t,
                        .end_y = 1,
                        .frame = sweep->frame,
                        .local = failures + FXYT_SIDE,
                        .failures = failures};
    if (!sweep->started[worker]) {
        sweep->started[worker] = true;
        memset(failures, 0, FXYT_SIDE * sizeof *failures);
        if (canvas->tape && sweep->axes == ON_ALL) {
            canvas->kernel->run_stage(canvas->tape, ON_X | ON_T, &band);
            canvas->kernel->run_stage(canvas->tape, ON_Y | ON_T, &band);
        }
    }
    band.first_y = index * sweep->band_rows;
    band.end_y = band.first_y + sweep->band_rows;
    if (canvas->tape) {
        canvas->kernel->run_stage(canvas->tape, sweep->axes, &band);
        return true;
    }
    if (canvas->uses_lanes) {
        canvas->kernel->run_machine(canvas->code, &band);
        return true;
    }
    struct batch *batch = (void *)band.local;
    batch_init(batch, canvas->code, canvas->kernel, &band);
    batch->ramp = canvas->ramp;
    return batch_run(batch, sweep->ctx, err);
}

/* Runs one stage, or a machine, for every y. */
static bool sweep_rows(struct sweep *sweep, struct render_context *ctx, struct error *err)
{
    const struct tape *tape = sweep->canvas->tape;
    sweep->ctx = ctx;
    sweep->band_rows = sweep->canvas->uses_lanes ? MIN_BAND_ROWS : BATCH_ROWS;
    if (tape)
        sweep->band_rows = FXYT_SIDE;
    while (tape && sweep->band_rows > MIN_BAND_ROWS &&
           sweep->band_rows * tape->stages[sweep->axes].count > BAND_WORK)
        sweep->band_rows /= 2;
    return parallel_for(ctx, FXYT_SIDE / sweep->band_rows, 1, run_band, sweep, err);
}

/* Runs the stages that no frame changes. */
static bool fill_shared_rows(struct canvas *canvas, struct render_context *ctx, struct error *err)
{
    if (!canvas->tape)
        return true;
    void *scratch = NULL;
    struct sweep planes = {.canvas = canvas,
                           .axes = ON_X | ON_Y,
                           .workspace = find_workspace(canvas, &scratch, ctx, err)};
    if (!planes.workspace)
        return false;
    struct band once = {.end_y = 1, .local = failures_of(&planes, 0) + FXYT_SIDE};
    for (int axis = ON_X; axis <= ON_T; axis *= 2)
        canvas->kernel->run_stage(canvas->tape, axis, &once);
    bool ok = sweep_rows(&planes, ctx, err);
    render_free(scratch);
    return ok;
}

static bool compile(struct canvas *canvas, int frames, struct render_context *ctx,
                    struct error *err)
{
    if (!tape_compile(canvas->code, frames, &canvas->tape, ctx, err))
        return false;
    if (canvas->tape)
        canvas->palette = canvas->tape->palette;
    return true;
}

bool canvas_optimise(struct canvas *canvas, int frames, struct render_context *ctx,
                     struct error *err)
{
    return compile(canvas, frames, ctx, err) && choose_evaluator(canvas, frames, ctx, err) &&
           fill_shared_rows(canvas, ctx, err);
}

bool canvas_compile(struct canvas *canvas, int frames, struct render_context *ctx,
                    struct error *err)
{
    return compile(canvas, frames, ctx, err) && fill_shared_rows(canvas, ctx, err);
}

static bool explain_column(const struct fxyt_code *code, int x, int t, struct error *err)
{
    struct fxyt_cell cell = {0};
    for (int y = 0; y < FXYT_SIDE && !cell.fault; y++)
        cell = fxyt_run_cell(code, x, y, t, NULL);
    assert(cell.fault);
    return fxyt_explain(code, &cell, err);
}

bool canvas_draw(const struct canvas *canvas, int t, struct frame *frame, void **scratch,
                 struct render_context *ctx, struct error *err)
{
    struct sweep sweep = {.canvas = canvas,
                          .axes = ON_ALL,
                          .t = t,
                          .frame = frame,
                          .workspace = find_workspace(canvas, scratch, ctx, err)};
    if (!sweep.workspace || !sweep_rows(&sweep, ctx, err))
        return false;

    /* The original goes column by column, so its first error is in the leftmost failing one. */
    int first_x = FXYT_SIDE;
    for (int worker = 0; worker < sweep.workspace->workers; worker++)
        for (int x = 0; sweep.started[worker] && x < first_x; x++)
            if (failures_of(&sweep, worker)[x])
                first_x = x;
    return first_x == FXYT_SIDE || explain_column(canvas->code, first_x, t, err);
}
