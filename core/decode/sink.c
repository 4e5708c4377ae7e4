#include "core/decode/sink.h"

#include <assert.h>
#include <math.h>
#include <string.h>

enum {
    MEGAPIXEL = 1 << 20,
    /* What a still past FRAME_MAX_PIXELS is shrunk to. That much can be filtered on a small
       machine. */
    SHRUNK_PIXELS = 4096 * 3072,
    SHRUNK_SIDE = 4096,
    /* An animation's frames are all kept, so this is for all of them together. */
    ANIMATION_PIXELS = 32 * MEGAPIXEL,
    PIXELS_BETWEEN_CHECKS = 1 << 16,
};

static size_t area_of(struct dimensions size)
{
    return (size_t)size.width * (size_t)size.height;
}

static struct dimensions choose_size(const struct sink *sink, int frames)
{
    struct dimensions size = sink->stored;
    int longer = MAX(size.width, size.height);
    if (sink->as_stored)
        return size;
    if (sink->max_side && sink->max_side < longer)
        size = dimensions_with_longer_side(size, sink->max_side);
    if (area_of(size) <= (size_t)MIN(FRAME_MAX_PIXELS, ANIMATION_PIXELS / frames))
        return size;
    double share =
        sqrt((double)MIN(SHRUNK_PIXELS, ANIMATION_PIXELS / frames) / (double)area_of(sink->stored));
    size =
        dimensions_with_longer_side(sink->stored, MIN(MAX((int)(longer * share), 1), SHRUNK_SIDE));
    warnings_add(sink->warnings,
                 "The picture was shrunk from %d by %d to %d by %d, to be small enough to work on.",
                 sink->stored.width, sink->stored.height, size.width, size.height);
    return size;
}

bool sink_open(struct sink *sink, uint32_t width, uint32_t height, uint32_t frames,
               int max_megapixels)
{
    if (sink->as_stored)
        frames = 1;
    if (sink->as_stored || frames > 1)
        max_megapixels = FRAME_MAX_PIXELS / MEGAPIXEL;
    if (!width || !height)
        return error_set(sink->err, ERROR_BAD_IMAGE, "The picture has no pixels.");
    if (width > FRAME_MAX_SIDE || height > FRAME_MAX_SIDE ||
        (uint64_t)width * height > (uint64_t)max_megapixels * MEGAPIXEL)
        return error_set(
            sink->err, ERROR_TOO_LARGE,
            "The picture is %u by %u; the limit is %d pixels (%d megapixels), and %d on a side.",
            width, height, max_megapixels * MEGAPIXEL, max_megapixels, FRAME_MAX_SIDE);
    if (frames > TIMELINE_MAX_FRAMES)
        warnings_add(sink->warnings, "Only the picture's first %d frames were kept.",
                     TIMELINE_MAX_FRAMES);
    struct picture *out = sink->out;
    out->frames = (int)MIN(frames, TIMELINE_MAX_FRAMES);
    sink->stored = (struct dimensions){(int)width, (int)height};
    struct dimensions size = choose_size(sink, out->frames);
    out->width = size.width;
    out->height = size.height;
    out->rgba = render_alloc(sink->ctx, 4 * area_of(size) * (size_t)out->frames, sink->err);
    sink->row = out->rgba ? render_alloc(sink->ctx, 4 * (size_t)width, sink->err) : NULL;
    return sink->row != NULL;
}

bool sink_reserve(struct sink *sink, size_t bytes)
{
    if (!render_reserve(sink->ctx, bytes, sink->err))
        return false;
    sink->reserved += bytes;
    return true;
}

bool sink_use_profile(struct sink *sink, struct span icc, enum profile_space space)
{
    if (sink->as_stored)
        return true;
    if (!sink_reserve(sink, profile_working_bytes(icc)))
        return false;
    if (!profile_open(&sink->profile, icc, space))
        warnings_add(sink->warnings,
                     "The picture's colour profile cannot be used, so it was taken as sRGB.");
    return true;
}

bool sink_start_frame(struct sink *sink, struct dimensions rows, int32_t delay_ms)
{
    struct picture *out = sink->out;
    struct dimensions size = {out->width, out->height};
    assert(sink->frames_started < out->frames && rows.width >= size.width &&
           rows.height >= size.height);
    sink->rows = rows;
    sink->next = (uint32_t *)(void *)out->rgba + area_of(size) * (size_t)sink->frames_started;
    out->delays_ms[sink->frames_started++] = delay_ms;
    if (area_of(rows) == area_of(size))
        return true;
    render_free(sink->shrinker);
    sink->shrinker = shrinker_new(rows, size, sink->next, sink->ctx, sink->err);
    return sink->shrinker != NULL;
}

static uint32_t mix(uint32_t over, uint32_t under, uint32_t alpha)
{
    return (over * alpha + under * (255 - alpha) + 127) / 255;
}

/* Returns whether any pixel was not opaque. */
static bool lay_on_background(uint32_t *row, int width, uint32_t background)
{
    uint32_t all = OPAQUE;
    for (int x = 0; x < width; x++)
        all &= row[x];
    for (int x = 0; all != OPAQUE && x < width; x++) {
        uint32_t alpha = row[x] >> 24;
        row[x] = OPAQUE | RGB(mix(RED_OF(row[x]), RED_OF(background), alpha),
                              mix(GREEN_OF(row[x]), GREEN_OF(background), alpha),
                              mix(BLUE_OF(row[x]), BLUE_OF(background), alpha));
    }
    return all != OPAQUE;
}

bool sink_add_row(struct sink *sink)
{
    int width = sink->rows.width;
    if (sink->profile)
        profile_convert(sink->profile, sink->row, width);
    if (!sink->as_stored && lay_on_background(sink->row, width, sink->background))
        sink->has_transparency = true;
    if (sink->shrinker)
        shrinker_add_row(sink->shrinker, sink->row);
    else
        sink->next = mempcpy(sink->next, sink->row, 4 * (size_t)width);
    sink->unchecked_pixels += (size_t)width;
    if (sink->unchecked_pixels < PIXELS_BETWEEN_CHECKS)
        return true;
    sink->unchecked_pixels = 0;
    return render_checkpoint(sink->ctx, sink->err);
}

bool sink_add_frame(struct sink *sink, const uint32_t *pixels, struct dimensions size,
                    int32_t delay_ms)
{
    bool ok = sink_start_frame(sink, size, delay_ms);
    for (int y = 0; ok && y < size.height; y++) {
        memcpy(sink->row, pixels + (size_t)y * (size_t)size.width, 4 * (size_t)size.width);
        ok = sink_add_row(sink);
    }
    return ok;
}

void sink_close(struct sink *sink)
{
    if (sink->profile)
        warnings_add(sink->warnings, "The picture's colours were converted to sRGB.");
    if (sink->has_transparency)
        warnings_add(sink->warnings,
                     "The picture's transparent parts were laid on the background, %02x%02x%02x.",
                     RED_OF(sink->background), GREEN_OF(sink->background),
                     BLUE_OF(sink->background));
    profile_free(sink->profile);
    render_free(sink->row);
    render_free(sink->shrinker);
    render_free(sink->canvas);
    render_free(sink->saved_canvas);
    render_unreserve(sink->ctx, sink->reserved);
}

bool sink_allocate_canvas(struct sink *sink, uint32_t **canvas)
{
    if (!*canvas)
        *canvas = render_calloc(sink->ctx, 4 * area_of(sink->stored), sink->err);
    return *canvas != NULL;
}

bool sink_before_drawing(struct sink *sink, enum disposal disposal)
{
    if (!sink_allocate_canvas(sink, &sink->canvas))
        return false;
    if (disposal != DISPOSAL_RESTORE)
        return true;
    if (!sink_allocate_canvas(sink, &sink->saved_canvas))
        return false;
    memcpy(sink->saved_canvas, sink->canvas, 4 * area_of(sink->stored));
    return true;
}

bool sink_show_canvas(struct sink *sink, struct rect drawn, enum disposal disposal,
                      int32_t delay_ms)
{
    if (!sink_add_frame(sink, sink->canvas, sink->stored, delay_ms))
        return false;
    if (disposal == DISPOSAL_RESTORE)
        memcpy(sink->canvas, sink->saved_canvas, 4 * area_of(sink->stored));
    int width = MIN(drawn.width, sink->stored.width - drawn.left),
        bottom = MIN(drawn.top + drawn.height, sink->stored.height);
    for (int y = drawn.top; disposal == DISPOSAL_CLEAR && width > 0 && y < bottom; y++)
        memset(sink->canvas + (size_t)y * (size_t)sink->stored.width + drawn.left, 0,
               4 * (size_t)width);
    return true;
}
