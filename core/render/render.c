#include "core/render/render.h"

#include "core/frames/timeline.h"
#include "core/render/byte_budget.h"
#include "core/render/poster.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool check_size(struct dimensions size, int scale, int frames, struct error *err)
{
    int64_t width = size.width, height = size.height;
    if (width * height > FRAME_MAX_PIXELS || MAX(width, height) > FRAME_MAX_SIDE)
        return error_set(err, ERROR_TOO_LARGE,
                         "At scale %d the picture is %" PRId64 " by %" PRId64
                         "; the limit is %d pixels, and %d on a side.",
                         scale, width, height, FRAME_MAX_PIXELS, FRAME_MAX_SIDE);
    if (width * height * frames > RENDER_MAX_PIXELS)
        return error_set(err, ERROR_TOO_LARGE,
                         "%d frames of %" PRId64 " by %" PRId64 " are over the limit of %" PRId64
                         " pixels in all. Ask for a smaller scale or size, or a larger step.",
                         frames, width, height, RENDER_MAX_PIXELS);
    return true;
}

static bool keep_output(const struct drawing *drawing, struct rendering *out, struct error *err)
{
    out->has_output = drawing->output.data;
    out->output_cut = drawing->output_cut;
    if (out->has_output)
        buffer_add_span(&out->output, drawing->output);
    return !out->output.failed || error_out_of_memory(err);
}

static bool keep_delays(const struct timeline *timeline, struct rendering *out, struct error *err)
{
    size_t size = (size_t)timeline->count * sizeof *out->delays_ms;
    out->delays_ms = malloc(size);
    if (!out->delays_ms)
        return error_out_of_memory(err);
    memcpy(out->delays_ms, timeline->delays_ms, size);
    return true;
}

/* A render, from the choice of its frames on. */
struct job {
    const struct render_options *options;
    const struct drawing *drawing;
    struct timeline timeline;
    struct frame_source source;
    struct conversion conversion;
    struct rendering *out;
};

/* Encoders enlarge by a whole factor for almost nothing, so as much as can be is left to them. */
static int encoder_scale(struct dimensions drawn, struct dimensions size)
{
    int scale = RENDER_MAX_SCALE;
    while (scale > 1 &&
           (size.width % (drawn.width * scale) || size.height % (drawn.height * scale)))
        scale--;
    return scale;
}

/* Sets the result's size, and puts a conversion between the drawing and the encoder if one is
 * needed. */
static void set_size(struct job *job, struct dimensions size)
{
    const struct render_options *options = job->options;
    struct frame_source *source = &job->source;
    job->out->width = size.width;
    job->out->height = size.height;
    source->scale = encoder_scale(job->out->drawn, size);
    struct dimensions unscaled = {size.width / source->scale, size.height / source->scale};
    /* Merging costs a pass over each frame, which the quickest PNG cannot spare. */
    bool merges = options->format != &png_format || options->effort == EFFORT_SMALL ||
                  options->fit == FIT_EXCERPT;
    if (options->format &&
        (conversion_plan(&job->conversion, job->drawing, unscaled, merges) || source->conversion))
        frame_source_convert(source, &job->conversion);
}

/* A still has no frames to drop, so it is shrunk. Its bytes are taken to follow its area. */
static bool shrink_until_it_fits(struct job *job, struct error *err)
{
    static const double aim = 0.97;
    struct rendering *out = job->out;
    struct dimensions wanted = {out->width, out->height};
    size_t max_bytes = (size_t)job->options->max_bytes;
    while (job->options->format->encode(&job->source, &out->file, err)) {
        size_t bytes = out->file.size;
        int side = MAX(out->width, out->height);
        if (bytes <= max_bytes) {
            if (side < MAX(wanted.width, wanted.height))
                warnings_add(&out->warnings,
                             "The result was shrunk from %d by %d to %d by %d, to fit max_bytes.",
                             wanted.width, wanted.height, out->width, out->height);
            return true;
        }
        encoded_discard(&out->file, job->source.ctx);
        if (side <= RENDER_MIN_SIZE)
            return error_set(
                err, ERROR_TOO_LARGE,
                "Even at %d by %d the picture takes %zu bytes, over the max_bytes of %zu.",
                out->width, out->height, bytes, max_bytes);
        int smaller = (int)(side * aim * sqrt((double)max_bytes / (double)bytes));
        set_size(job, dimensions_with_longer_side(out->drawn, MAX(smaller, RENDER_MIN_SIZE)));
    }
    return false;
}

static bool may_drop_frames(const struct render_options *options)
{
    return options->format && options->max_bytes && !options->format->keeps_every_frame;
}

static bool encode(struct job *job, struct error *err)
{
    const struct render_options *options = job->options;
    struct frame_source *source = &job->source;
    if (!options->format)
        return frame_source_check(source, err);
    if (may_drop_frames(options) && job->timeline.count == 1)
        return shrink_until_it_fits(job, err);
    if (may_drop_frames(options))
        return encode_within_budget(source, &job->timeline, options->format, options->fit,
                                    (size_t)options->max_bytes, &job->out->file, err);
    source->max_bytes = MIN((size_t)options->max_bytes, ENCODED_MAX_BYTES);
    return options->format->encode(source, &job->out->file, err);
}

static void note_stop(struct rendering *out, const struct error *stop)
{
    snprintf(out->stopped_by, sizeof out->stopped_by, "%s", stop->kind);
    warnings_add(&out->warnings, "This is what was drawn before the program stopped: %s",
                 stop->message);
}

static bool draw_and_encode(struct job *job, struct dimensions size, struct error *err)
{
    struct timeline *timeline = &job->timeline;
    struct rendering *out = job->out;
    /* The poster is picked before any resizing, so that it is the same frame at every size. */
    if (job->options->t == T_POSTER && !poster_pick(&job->source, timeline, err))
        return false;
    int wanted = timeline->count;
    set_size(job, size);
    if (!encode(job, err))
        return false;
    if (job->drawing->has_stopped)
        note_stop(out, &job->drawing->stop);
    out->frames = timeline->count;
    out->is_excerpt =
        may_drop_frames(job->options) && job->options->fit == FIT_EXCERPT && wanted > 1;
    out->kept = (struct frame_range){timeline->frames[0], timeline->frames[timeline->count - 1]};
    out->dropped = out->is_excerpt ? 0 : wanted - timeline->count;
    return true;
}

static bool try_job(struct job *job, struct dimensions size, struct render_context *ctx,
                    struct error *err)
{
    job->source = (struct frame_source){.drawing = job->drawing,
                                        .timeline = &job->timeline,
                                        .scale = 1,
                                        .plays = job->options->plays,
                                        .effort = job->options->effort,
                                        .ctx = ctx};
    bool ok = draw_and_encode(job, size, err);
    if (!ok)
        frame_source_find_first_error(&job->source, err);
    frame_source_release(&job->source);
    return ok;
}

/* After a frame has failed, tries those before it. A poster looks at only some, so it may fail
 * again. */
static bool try_earlier_frames(struct job *job, struct dimensions size, struct render_context *ctx,
                               struct error *err)
{
    struct render_options earlier = *job->options;
    while (err->has_cell && earlier.t < 0 && err->t > earlier.frames.first) {
        struct error stop = *err;
        earlier.frames.last = stop.t - 1;
        encoded_discard(&job->out->file, ctx);
        if (timeline_choose(&job->timeline, job->drawing, &earlier, err) &&
            try_job(job, size, ctx, err)) {
            note_stop(job->out, &stop);
            return true;
        }
    }
    return false;
}

static bool render_drawing(struct drawing *drawing, const struct program *program,
                           const struct render_options *options, struct render_context *ctx,
                           struct rendering *out, struct error *err)
{
    const struct language *language = drawing->language;
    struct job job = {options, drawing, .out = out};
    struct timeline *timeline = &job.timeline;
    if (!timeline_choose(timeline, drawing, options, err))
        return false;
    out->drawn = (struct dimensions){drawing->width, drawing->height};
    out->warnings = drawing->warnings;
    struct dimensions size = result_dimensions(out->drawn, options);
    /* A poster is one frame, and a budget of bytes drops the frames that are over the limit. */
    bool one_frame_will_do = options->t == T_POSTER || may_drop_frames(options);
    if (!check_size(size, options->scale, one_frame_will_do ? 1 : timeline->count, err))
        return false;
    if (language->prepare &&
        !language->prepare(drawing, timeline->frames, timeline->count, ctx, err))
        return false;

    bool ok = try_job(&job, size, ctx, err) ||
              (program->keeps_partial && try_earlier_frames(&job, size, ctx, err));
    return ok && keep_output(drawing, out, err) &&
           (options->format || keep_delays(timeline, out, err));
}

bool render(const struct program *program, const struct render_options *options,
            struct render_context *ctx, struct rendering *out, struct error *err)
{
    *out = (struct rendering){0};
    ctx->max_cpu_ns = program->language->max_cpu_s * INT64_C(1000000000);
    render_enter(ctx);
    struct drawing *drawing = program->language->open(program, ctx, err);
    bool ok = drawing && render_drawing(drawing, program, options, ctx, out, err);
    if (drawing)
        program->language->close(drawing);
    render_leave(ctx);
    if (!ok) {
        encoded_discard(&out->file, ctx);
        rendering_release(out);
    }
    return ok;
}

void rendering_release(struct rendering *rendering)
{
    free(rendering->file.bytes);
    free(rendering->delays_ms);
    buffer_free(&rendering->output);
    *rendering = (struct rendering){0};
}
