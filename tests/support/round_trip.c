#include "tests/support/round_trip.h"

#include "core/base/random.h"
#include "core/encode/gif.h"
#include "core/encode/h264.h"
#include "core/encode/mp4.h"
#include "core/frames/palette.h"
#include "core/frames/timeline.h"
#include "tests/support/read_back.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static bool fits_a_palette(const struct frame *frame)
{
    struct colour_set colours = {0};
    if (frame->colours)
        colour_set_add(&colours, frame->colours, frame_pixels(frame));
    return !colours.too_many;
}

static bool frame_matches(const struct frame_source *source, const struct frame *frame,
                          const uint32_t *got)
{
    for (int y = 0; y < frame->height * source->scale; y++)
        for (int x = 0; x < frame->width * source->scale; x++, got++) {
            size_t pixel = (size_t)(y / source->scale) * frame->width + x / source->scale;
            uint32_t wanted = frame_colour(frame, &source->drawing->palette, pixel);
            if (*got != wanted) {
                printf("# (%d, %d) is %06x, not %06x\n", x, y, *got, wanted);
                return false;
            }
        }
    return true;
}

static double luma_of(uint32_t colour)
{
    return 0.2126 * RED_OF(colour) + 0.7152 * GREEN_OF(colour) + 0.0722 * BLUE_OF(colour);
}

/* Video keeps little of colour that changes at every pixel, so only the luma is compared. Even
 * there, noise loses some by being clipped to RGB. */
static bool video_frame_is_close(const struct frame_source *source, const struct frame *frame,
                                 const uint32_t *got, int stride)
{
    int width = frame->width * source->scale, height = frame->height * source->scale;
    double sum = 0;
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++) {
            size_t pixel = (size_t)(y / source->scale) * frame->width + x / source->scale;
            sum += fabs(luma_of(got[y * stride + x]) -
                        luma_of(frame_colour(frame, &source->drawing->palette, pixel)));
        }
    return sum / (width * height) < (width * height < 64 ? 48 : 24);
}

static int side_in_file(const struct format *format, int side)
{
    return format == &mp4_format ? MAX((side + 1) / 2 * 2, H264_MIN_SIDE) : side;
}

static bool file_matches(struct frame_source *source, const struct format *format,
                         struct encoded file)
{
    struct decoded got = read_back(format, file);
    bool matches = got.width == side_in_file(format, source->drawing->width * source->scale) &&
                   got.height == side_in_file(format, source->drawing->height * source->scale) &&
                   got.frames == source->timeline->count;
    for (int index = 0; matches && index < got.frames; index++) {
        const struct frame *frame = frame_source_get(source, 0, index, &(struct error){0});
        assert(frame);
        const uint32_t *pixels = got.colours + index * got.width * got.height;
        if (format == &mp4_format)
            matches = video_frame_is_close(source, frame, pixels, got.width);
        else if (format == &png_format || fits_a_palette(frame))
            matches = frame_matches(source, frame, pixels);
    }
    if (!matches)
        printf("# in a %s of %d frames of %d by %d\n", format->name, got.frames, got.width,
               got.height);
    free(got.colours);
    return matches;
}

/* Draws the program's frames again, on one thread and with no encoder, to compare the file with. */
static bool shows_program(struct encoded file, const struct program *program,
                          const struct render_options *options)
{
    const struct language *language = program->language;
    struct render_context ctx = {.threads = 1};
    struct timeline timeline;
    struct error err;
    struct drawing *drawing = language->open(program, &ctx, &err);
    bool ready = drawing && timeline_choose(&timeline, drawing, options, &err) &&
                 (!language->prepare ||
                  language->prepare(drawing, timeline.frames, timeline.count, &ctx, &err));
    assert(ready);
    struct frame_source source = {
        .drawing = drawing, .timeline = &timeline, .scale = options->scale, .ctx = &ctx};
    bool matches = file_matches(&source, options->format, file);
    frame_source_release(&source);
    language->close(drawing);
    return matches;
}

bool program_round_trips(const struct program *program, struct render_options options, int threads)
{
    int tried = 0, failed = 0;
    bool matches = true;
    for (; matches && formats[tried]; tried++) {
        struct rendering rendering;
        options.format = formats[tried];
        if (render(program, &options, &(struct render_context){.threads = threads}, &rendering,
                   &(struct error){0}))
            matches = shows_program(rendering.file, program, &options);
        else
            failed++;
        rendering_release(&rendering);
    }
    if (matches && (!failed || failed == tried))
        return true;
    printf("# of the %s program %.*s\n", program->language->name, SPAN_ARGS(program->code));
    return false;
}

/* What follows is a language whose program is a recipe. */

struct recipe_program {
    struct program program;
    const struct recipe *recipe;
};

struct recipe_drawing {
    struct drawing drawing;
    const struct recipe *recipe;
};

/* Multiplying by an odd number keeps distinct numbers distinct. */
static uint32_t colour_numbered(const struct recipe *recipe, int number)
{
    return ((uint32_t)number * 0x9e3779 + (uint32_t)recipe->seed) & 0xffffff;
}

static int choose_colour(const struct recipe *recipe, int index, int pixel)
{
    int pixels = recipe->width * recipe->height, colours = recipe->colours;
    uint64_t own = recipe->seed + (uint64_t)(index * pixels + pixel), lasting = pixel;
    uint64_t of_run = own / 37;
    switch (recipe->pattern) {
    case PATTERN_UNIQUE_PAIRS: /* Counts round the palette, with another odd stride each time. */
        return (pixel % colours * (2 * (pixel / colours % colours) + 1) + index) % colours;
    case PATTERN_RUNS:
        return random_below(&of_run, colours);
    case PATTERN_SPARSE:
        return random_below(random_below(&own, pixels) < 2 ? &own : &lasting, colours);
    case PATTERN_NEW_COLOURS:
        return random_below(&own, colours) + (recipe->indexed ? 0 : index * colours / 2);
    case PATTERN_BYTES:
        return (uint8_t)recipe->bytes.data[(index * pixels + pixel) % recipe->bytes.size] % colours;
    default:
        return random_below(&own, colours);
    }
}

static struct drawing *open_recipe(const struct program *program, struct render_context *ctx,
                                   struct error *err)
{
    const struct recipe *recipe = ((const struct recipe_program *)program)->recipe;
    struct recipe_drawing *opened = render_alloc(ctx, sizeof *opened, err);
    assert(opened);
    *opened = (struct recipe_drawing){
        {program->language, recipe->width, recipe->height, .frames = recipe->frames}, recipe};
    struct palette *palette = &opened->drawing.palette;
    if (recipe->indexed && recipe->colours <= PALETTE_MAX_COLOURS)
        for (; palette->count < recipe->colours; palette->count++)
            palette->colours[palette->count] = colour_numbered(recipe, palette->count);
    return &opened->drawing;
}

static bool draw_recipe(const struct drawing *drawing, int index, struct frame *frame,
                        void **scratch, struct render_context *ctx, struct error *err)
{
    (void)scratch, (void)ctx, (void)err;
    const struct recipe *recipe = ((const struct recipe_drawing *)drawing)->recipe;
    for (int pixel = 0; pixel < frame->width * frame->height; pixel++) {
        int number = choose_colour(recipe, index, pixel);
        if (frame->indices)
            frame->indices[pixel] = (uint8_t)number;
        else
            frame->colours[pixel] = colour_numbered(recipe, number);
    }
    return true;
}

static int32_t delay_of_recipe(const struct drawing *drawing, int index)
{
    (void)drawing;
    return 10 * index;
}

static void close_recipe(struct drawing *drawing)
{
    render_free(drawing);
}

/* Lossy LZW is held to its bound against the plain GIF. */
static bool lossy_gif_is_close(const struct program *program, int scale)
{
    enum { MAX_DISTANCE = 20 };
    struct render_context ctx = {.threads = 1};
    struct timeline timeline;
    struct error err;
    struct drawing *drawing = open_recipe(program, &ctx, &err);
    bool ok = timeline_choose(&timeline, drawing, &(struct render_options)RENDER_DEFAULTS, &err);
    struct decoded got[2] = {0};
    for (int lossy = 0; ok && lossy < 2; lossy++) {
        struct frame_source source = {.drawing = drawing,
                                      .timeline = &timeline,
                                      .scale = scale,
                                      .loss = lossy ? LOSS_NEAR_COLOURS : LOSS_NONE,
                                      .ctx = &ctx};
        struct encoded file = {0};
        ok = gif_encode(&source, &file, &err);
        if (ok)
            got[lossy] = read_back(&gif_format, file);
        free(file.bytes);
        frame_source_release(&source);
    }
    for (int i = 0; ok && i < got[0].width * got[0].height * got[0].frames; i++)
        ok = colour_distance(got[0].colours[i], got[1].colours[i]) <= MAX_DISTANCE * MAX_DISTANCE;
    free(got[0].colours);
    free(got[1].colours);
    close_recipe(drawing);
    return ok;
}

bool pixels_round_trip(const struct recipe *recipe, int scale, int threads)
{
    static const struct language language = {.name = "recipe",
                                             .open = open_recipe,
                                             .draw = draw_recipe,
                                             .delay_ms = delay_of_recipe,
                                             .close = close_recipe};
    struct recipe_program program = {{.language = &language}, recipe};
    struct render_options options = RENDER_DEFAULTS;
    options.scale = scale;
    options.effort = recipe->seed % 4 == 1 ? EFFORT_SMALL : EFFORT_FAST;
    bool matches = recipe->seed % 2 || lossy_gif_is_close(&program.program, scale);
    for (int i = 0; matches && formats[i]; i++) {
        if (formats[i] == &mp4_format && MAX(recipe->width, recipe->height) * scale > H264_MAX_SIDE)
            continue;
        struct rendering rendering;
        options.format = formats[i];
        matches = render(&program.program, &options, &(struct render_context){.threads = threads},
                         &rendering, &(struct error){0}) &&
                  shows_program(rendering.file, &program.program, &options);
        rendering_release(&rendering);
    }
    if (!matches)
        printf("# of pattern %d in %d colours, indexed %d, at scale %d\n", recipe->pattern,
               recipe->colours, recipe->indexed, scale);
    return matches;
}
