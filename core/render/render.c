#include "core/render/render.h"

#include "core/frames/timeline.h"
#include "core/render/byte_budget.h"
#include "core/render/poster.h"

#include <inttypes.h>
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

static bool encode(struct frame_source *source, struct timeline *timeline,
                   const struct render_options *options, struct encoded *out, struct error *err)
{
    if (!options->format)
        return frame_source_check(source, err);
    if (options->max_bytes && !options->format->keeps_every_frame)
        return encode_within_budget(source, timeline, options->format, options->fit,
                                    (size_t)options->max_bytes, out, err);
    source->max_bytes = MIN((size_t)options->max_bytes, ENCODED_MAX_BYTES);
    return options->format->encode(source, out, err);
}

/* Encoders enlarge by a whole factor for almost nothing, so as much as can be is left to them. */
static int encoder_scale(struct dimensions drawn, struct dimensions size)
{
    int scale = RENDER_MAX_SCALE;
    while (scale > 1 &&
           (size.width % (drawn.width * scale) || size.height % (drawn.height * scale)))
        scale--;
    return scale;
}

/* Puts a conversion between the drawing and the encoder, if one is needed. */
static void plan_conversion(struct frame_source *source, struct conversion *conversion,
                            struct dimensions size, const struct render_options *options)
{
    const struct drawing *drawing = source->drawing;
    source->scale = encoder_scale((struct dimensions){drawing->width, drawing->height}, size);
    struct dimensions unscaled = {size.width / source->scale, size.height / source->scale};
    /* Merging costs a pass over each frame, which the quickest PNG cannot spare. */
    bool merges = options->format != &png_format || options->effort == EFFORT_SMALL ||
                  (options->max_bytes && options->fit == FIT_EXCERPT);
    if (options->format && conversion_plan(conversion, drawing, unscaled, merges)) {
        source->conversion = conversion;
        source->drawing = &conversion->shown;
    }
}

static bool render_drawing(struct drawing *drawing, const struct render_options *options,
                           struct render_context *ctx, struct rendering *out, struct error *err)
{
    const struct language *language = drawing->language;
    struct timeline timeline;
    if (!timeline_choose(&timeline, drawing, options, err))
        return false;
    /* A poster is one frame, and a budget of bytes drops the frames that are over the limit. */
    bool may_drop = options->format && options->max_bytes && !options->format->keeps_every_frame;
    struct dimensions drawn = {drawing->width, drawing->height},
                      size = result_dimensions(drawn, options);
    if (!check_size(size, options->scale, options->t == T_POSTER || may_drop ? 1 : timeline.count,
                    err))
        return false;
    if (language->prepare && !language->prepare(drawing, timeline.frames, timeline.count, ctx, err))
        return false;

    struct frame_source source = {.drawing = drawing,
                                  .timeline = &timeline,
                                  .scale = 1,
                                  .plays = options->plays,
                                  .effort = options->effort,
                                  .ctx = ctx};
    bool ok = options->t != T_POSTER || poster_pick(&source, &timeline, err);
    int wanted = timeline.count;
    /* The poster is picked first, so that it is the same frame at every size. */
    struct conversion conversion;
    plan_conversion(&source, &conversion, size, options);
    if (source.conversion)
        frame_source_release(&source); /* Its cached frames are of the other kind. */
    ok = ok && encode(&source, &timeline, options, &out->file, err);
    if (!ok)
        frame_source_find_first_error(&source, err);
    frame_source_release(&source);
    out->width = size.width;
    out->height = size.height;
    out->drawn = drawn;
    out->frames = timeline.count;
    out->is_excerpt = may_drop && options->fit == FIT_EXCERPT && wanted > 1;
    out->kept = (struct frame_range){timeline.frames[0], timeline.frames[timeline.count - 1]};
    out->dropped = out->is_excerpt ? 0 : wanted - timeline.count;
    return ok && keep_output(drawing, out, err) &&
           (options->format || keep_delays(&timeline, out, err));
}

bool render(const struct program *program, const struct render_options *options,
            struct render_context *ctx, struct rendering *out, struct error *err)
{
    *out = (struct rendering){0};
    ctx->max_cpu_ns = program->language->max_cpu_s * INT64_C(1000000000);
    render_enter(ctx);
    struct drawing *drawing = program->language->open(program, ctx, err);
    bool ok = drawing && render_drawing(drawing, options, ctx, out, err);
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
