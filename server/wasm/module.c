#include "server/wasm/module.h"

#include "core/frames/timeline.h"
#include "core/languages/fxyt/stack_view.h"
#include "core/render/poster.h"
#include "server/base/json.h"
#include "server/request/answers.h"
#include "server/request/urls.h"
#include "server/wasm/stand_ins.h"

#include <stdlib.h>
#include <string.h>

struct playback {
    struct buffer parameters;
    struct buffer photo; /* A `struct decoded_photo`, or empty. */
    struct request *request;
    struct render_context ctx;
    struct drawing *drawing;
    struct timeline timeline;
    struct frame_source source;
    const struct frame *frame; /* The one last drawn. */
    uint32_t *pixels;
};

struct playback *playback_new(void)
{
    struct playback *playback = calloc(1, sizeof *playback);
    struct request *request = request_new();
    if (!playback || !request) {
        free(playback);
        request_release(request);
        return NULL;
    }
    playback->request = request;
    playback->ctx.threads = 1;
    return playback;
}

void playback_free(struct playback *playback)
{
    render_free(playback->pixels);
    frame_source_release(&playback->source);
    if (playback->drawing)
        playback->drawing->language->close(playback->drawing);
    request_release(playback->request);
    buffer_free(&playback->parameters);
    buffer_free(&playback->photo);
    free(playback);
}

char *playback_parameters(struct playback *playback, size_t size)
{
    return buffer_extend(&playback->parameters, size);
}

char *playback_photo(struct playback *playback, int width, int height)
{
    if (width < 1 || height < 1 || (int64_t)width * height > FRAME_MAX_PIXELS)
        return NULL;
    size_t size = sizeof(struct decoded_photo) + (size_t)width * (size_t)height * 4;
    struct decoded_photo *photo = (void *)buffer_extend(&playback->photo, size);
    if (!photo)
        return NULL;
    *photo = (struct decoded_photo){width, height};
    return photo->rgba;
}

static cJSON *answer_failure(const struct playback *playback, struct error *err)
{
    request_explain_guesses(playback->request, err);
    return json_of_failure(playback->request, err);
}

cJSON *playback_read(struct playback *playback)
{
    struct arguments arguments = {.is_verbatim = true};
    for (struct span rest = buffer_span(&playback->parameters); rest.size;) {
        struct buffer *slot = arguments_slot(&arguments, span_cut(&rest, '\0'));
        struct span value = span_cut(&rest, '\0');
        if (slot)
            buffer_add_span(slot, value);
    }
    if (playback->photo.size)
        arguments.upload = buffer_span(&playback->photo);
    struct error err;
    bool ok = request_read(playback->request, &arguments, &err);
    arguments_free(&arguments);
    if (!ok)
        return answer_failure(playback, &err);
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "lang", playback->request->program.language->name);
    json_add_text(json, "code", playback->request->program.code);
    return json;
}

/* A playback has no end, so the language's limit of time holds for each call. */
static void restart_clock(struct playback *playback)
{
    playback->ctx.max_cpu_ns = playback->request->program.language->max_cpu_s * INT64_C(1000000000);
    playback->ctx.spent_ns = 0;
    render_enter(&playback->ctx);
}

static bool open_drawing(struct playback *playback, struct error *err)
{
    const struct request *request = playback->request;
    const struct language *language = request->program.language;
    struct render_context *ctx = &playback->ctx;
    struct timeline *timeline = &playback->timeline;
    struct drawing *drawing = language->open(&request->program, ctx, err);
    playback->drawing = drawing;
    if (!drawing || !timeline_choose(timeline, drawing, &request->options, err))
        return false;
    if (language->prepare &&
        !language->prepare(drawing, timeline->frames, timeline->count, ctx, err))
        return false;
    playback->source =
        (struct frame_source){.drawing = drawing, .timeline = timeline, .scale = 1, .ctx = ctx};
    if (request->options.t == T_POSTER && !poster_pick(&playback->source, timeline, err))
        return false;
    size_t pixels = (size_t)drawing->width * (size_t)drawing->height;
    playback->pixels = render_alloc(ctx, pixels * sizeof *playback->pixels, err);
    return playback->pixels != NULL;
}

cJSON *playback_open(struct playback *playback)
{
    struct error err;
    restart_clock(playback);
    if (!open_drawing(playback, &err))
        return answer_failure(playback, &err);
    /* The size is unscaled: enlarging is the page's work. */
    struct rendering rendering = {.width = playback->drawing->width,
                                  .height = playback->drawing->height,
                                  .frames = playback->timeline.count,
                                  .delays_ms = playback->timeline.delays_ms};
    cJSON *json = json_of_rendering(playback->request, &rendering);
    json_add(json, "urls",
             json_of_urls(span_of(""), playback->request,
                          (struct dimensions){rendering.width, rendering.height}));
    return json;
}

cJSON *playback_draw(struct playback *playback, int index)
{
    struct error err;
    restart_clock(playback);
    playback->frame = frame_source_get(&playback->source, 0, index, &err);
    return playback->frame ? NULL : answer_failure(playback, &err);
}

cJSON *playback_stop(struct playback *playback)
{
    return playback->drawing->has_stopped
               ? json_of_failure(playback->request, &playback->drawing->stop)
               : NULL;
}

const uint32_t *playback_pixels(struct playback *playback)
{
    const struct frame *frame = playback->frame;
    const uint32_t *palette = playback->drawing->palette.colours;
    uint32_t *pixels = playback->pixels;
    size_t count = frame_pixels(frame);
    if (frame->indices) {
        for (size_t i = 0; i < count; i++)
            pixels[i] = palette[frame->indices[i]] | OPAQUE;
    } else {
        for (size_t i = 0; i < count; i++)
            pixels[i] = frame->colours[i] | OPAQUE;
    }
    return pixels;
}

cJSON *playback_trace(struct playback *playback, int x, int y, int t)
{
    const struct program *program = &playback->request->program;
    return json_of_trace(program, x, y, language_may_move(program) ? t : 0);
}

cJSON *playback_stack(struct playback *playback, int t)
{
    static struct stack_view view;
    struct error err;
    restart_clock(playback);
    if (!stack_view_draw(&view, playback->request->program.code, t, &playback->ctx, &err))
        return answer_failure(playback, &err);
    cJSON *json = cJSON_CreateObject(), *slots = cJSON_AddArrayToObject(json, "slots");
    for (const struct slot_view *slot = view.slots; slot < view.slots + view.depth; slot++) {
        cJSON *item = cJSON_CreateObject();
        cJSON_AddNumberToObject(item, "low", slot->low);
        cJSON_AddNumberToObject(item, "high", slot->high);
        json_add(item, "levels", cJSON_CreateIntArray(slot->levels, VIEW_PIXELS));
        json_add(slots, NULL, item);
    }
    return json;
}
