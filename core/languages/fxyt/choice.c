/* A tape pays for every command that any cell might run. The lane machine pays for those that any
 * of 64 neighbours does run. The batch machine pays only for each cell's own, but also for moving
 * cells that part ways. The machines are tried on a few rows of a few frames, and count their work:
 * timing them would make the choice, and so the file, differ from run to run. */
#include "core/languages/fxyt/choice.h"

#include "core/languages/fxyt/batch_output.h"

#include <math.h>

/* The batch machine needs several rows at a time to fill its groups. The lane machine takes one. */
struct sampling {
    int bands, rows;
};
static const struct sampling batch_animation = {8, 16}, batch_still = {8, 4},
                             lane_animation = {32, 1}, lane_still = {8, 1};

/* Work is for one cell of one frame, in op_cost()'s units. The first is for starting a cell and
 * putting it out, and the second for having the encoder find a palette. */
enum { FIXED_WORK = 8, PALETTE_WORK = 14 };
/* A few planes stay in a core's own cache. Each frame fetches the others from further away. */
enum { CACHED_PLANES = 4, PLANE_WORK = 12 };
/* The lane machine never does less than this. */
enum { LEAST_LANE_WORK = 100 };

static double tape_work(const struct tape *tape, int frames)
{
    double work = PLANE_WORK * MAX(0, tape->planes - CACHED_PLANES);
    for (int i = 0; i < tape->stages[ON_ALL].count; i++)
        work += op_cost(tape->stages[ON_ALL].instructions[i].op) + 1;
    for (int i = 0; i < tape->stages[ON_X | ON_Y].count; i++)
        work += (double)(op_cost(tape->stages[ON_X | ON_Y].instructions[i].op) + 1) / frames;
    return work;
}

/* Stratified sampling. Programs are full of powers of two, so evenly spaced rows would be alike. */
static void place_sample(struct band *band, const struct fxyt_code *code, int sample,
                         struct sampling sampling)
{
    int stratum = FXYT_SIDE / sampling.bands;
    band->t = code->moves ? (37 + 159 * sample) % FXYT_SIDE : 0;
    band->first_y = sample * stratum + (3 + 5 * sample) % (stratum - sampling.rows + 1);
    band->end_y = band->first_y + sampling.rows;
}

/* These two stop once they are past `enough`. */

static bool try_batch_machine(const struct canvas *canvas, struct sampling sampling, double enough,
                              double *work, struct render_context *ctx, struct error *err)
{
    struct batch *batch = render_alloc(ctx, sizeof *batch, err);
    if (!batch)
        return false;
    int32_t failures[FXYT_SIDE];
    struct band band = {.failures = failures};
    int cells = sampling.bands * sampling.rows * FXYT_SIDE;
    batch_init(batch, canvas->code, canvas->kernel, &band);
    batch->most_work = (int64_t)fmin(enough * cells, 0x1p62);
    bool ok = true;
    for (int sample = 0; ok && sample < sampling.bands; sample++) {
        place_sample(&band, canvas->code, sample, sampling);
        ok = render_checkpoint(ctx, err) && batch_run(batch, ctx, err);
    }
    *work = FIXED_WORK + (double)batch->work / cells;
    render_free(batch);
    return ok;
}

static bool try_lane_machine(const struct canvas *canvas, struct sampling sampling, double enough,
                             double *work, struct render_context *ctx, struct error *err)
{
    alignas(64) int32_t failures[FXYT_SIDE] = {0};
    struct band band = {.failures = failures};
    *work = FIXED_WORK + PALETTE_WORK;
    for (int sample = 0; *work <= enough && sample < sampling.bands; sample++) {
        if (!render_checkpoint(ctx, err))
            return false;
        place_sample(&band, canvas->code, sample, sampling);
        *work +=
            (double)canvas->kernel->run_machine(canvas->code, &band) / (sampling.bands * FXYT_SIDE);
    }
    return true;
}

bool choose_evaluator(struct canvas *canvas, int frames, struct render_context *ctx,
                      struct error *err)
{
    struct span text = {canvas->code->commands, (size_t)canvas->code->length};
    double on_tape = canvas->tape ? tape_work(canvas->tape, frames) : INFINITY;
    bool keeps_palette = ramp_of_palette(&canvas->palette, &canvas->ramp);
    int lost_palette = canvas->palette.count && !keeps_palette ? PALETTE_WORK : 0;
    if (on_tape <= FIXED_WORK + lost_palette || !(span_find(text, "[") || span_find(text, "M")))
        return true;

    double in_batches, in_lanes = INFINITY;
    bool is_long = frames > batch_animation.bands;
    if (!try_batch_machine(canvas, is_long ? batch_animation : batch_still, on_tape, &in_batches,
                           ctx, err))
        return false;
    in_batches += lost_palette;
    double least = fmin(on_tape, in_batches);
    if (least > LEAST_LANE_WORK && !try_lane_machine(canvas, is_long ? lane_animation : lane_still,
                                                     least, &in_lanes, ctx, err))
        return false;
    if (on_tape <= fmin(in_batches, in_lanes))
        return true;
    tape_free(canvas->tape);
    canvas->tape = NULL;
    canvas->uses_lanes = in_lanes < in_batches;
    if (canvas->uses_lanes || !keeps_palette)
        canvas->palette.count = 0;
    return true;
}
