#include "core/languages/ix/ix.h"

#include "core/base/text.h"
#include "core/decode/decode.h"
#include "core/languages/ix/machine.h"
#include "core/languages/ix/test_card.h"

/* Its link still fits in a URL. */
enum { MAX_CODE_BYTES = 16 << 10 };

struct ix_drawing {
    struct drawing base;
    const struct program *program;
    struct ix_code *code;
    struct dimensions source_size; /* Before any shrinking here. */
    /* The source is one of these, or else the test card. */
    struct picture picture;
    struct drawing *source;
    struct program source_program;
};

static bool clean(struct span text, struct buffer *code, struct buffer *dropped, struct error *err)
{
    (void)dropped;
    if (text.size <= MAX_CODE_BYTES)
        text_add_repaired(code, text);
    size_t size = MAX(text.size, code->size);
    if (size > MAX_CODE_BYTES)
        return error_set(err, ERROR_TOO_LONG, "The program is %zu bytes; the limit is %d.", size,
                         MAX_CODE_BYTES);
    return true;
}

static struct program source_of(const struct program *program)
{
    return (struct program){.language = program->source_language, .code = program->source_code};
}

static bool may_move(const struct program *program)
{
    struct program source = source_of(program);
    return source.code.data ? source.language->may_move(&source)
                            : picture_may_move(program->source_file);
}

/* The source's positions would be taken for positions in the ix code. */
static bool blame_source(struct error *err)
{
    if (err->position || err->has_cell)
        error_hint(err, "This comes from the source picture's program.");
    err->position = 0;
    return false;
}

static void close_drawing(struct drawing *base)
{
    struct ix_drawing *drawing = (struct ix_drawing *)base;
    if (drawing->source)
        drawing->source->language->close(drawing->source);
    render_free(drawing->picture.rgba);
    render_free(drawing->code);
    render_free(drawing);
}

static bool open_source(struct ix_drawing *drawing, struct render_context *ctx, struct error *err)
{
    const struct program *program = drawing->program;
    if (program->source_file.data)
        return picture_decode_photo(program->source_file, program->source_size, program->background,
                                    &drawing->picture, &drawing->base.warnings, ctx, err);
    if (!program->source_code.data) {
        drawing->picture = (struct picture){TEST_CARD_SIDE, TEST_CARD_SIDE, .frames = 1};
        return true;
    }
    drawing->source_program = source_of(program);
    drawing->source = drawing->source_program.language->open(&drawing->source_program, ctx, err);
    return drawing->source || blame_source(err);
}

static struct drawing *open_program(const struct program *program, struct render_context *ctx,
                                    struct error *err)
{
    struct ix_drawing *drawing = render_calloc(ctx, sizeof *drawing, err);
    if (!drawing)
        return NULL;
    drawing->program = program;
    drawing->code = ix_compile(program->code, ctx, err);
    if (!drawing->code || !open_source(drawing, ctx, err)) {
        close_drawing(&drawing->base);
        return NULL;
    }
    const struct drawing *source = drawing->source;
    struct dimensions size =
        source ? (struct dimensions){source->width, source->height}
               : (struct dimensions){drawing->picture.width, drawing->picture.height};
    drawing->source_size = size;
    if (program->source_size && program->source_size < MAX(size.width, size.height))
        size = dimensions_with_longer_side(size, program->source_size);
    drawing->base.language = &ix_language;
    drawing->base.width = size.width;
    drawing->base.height = size.height;
    drawing->base.frames = source ? source->frames : drawing->picture.frames;
    drawing->base.poster = POSTER_UNKNOWN;
    return &drawing->base;
}

static bool prepare(struct drawing *base, const int *frames, int count, struct render_context *ctx,
                    struct error *err)
{
    struct drawing *source = ((struct ix_drawing *)base)->source;
    return !source || source->language->prepare(source, frames, count, ctx, err);
}

/* Draws the source's frame as RGBA. Indices go at the end of `rgba`, and are read before they are
 * overwritten. */
static bool draw_source(const struct drawing *source, int index, uint32_t *rgba,
                        struct render_context *ctx, struct error *err)
{
    struct frame frame = {.width = source->width, .height = source->height};
    if (source->palette.count)
        frame.indices = (uint8_t *)rgba + 3 * frame_pixels(&frame);
    else
        frame.colours = rgba;
    void *scratch = NULL;
    bool drawn = source->language->draw(source, index, &frame, &scratch, ctx, err);
    render_free(scratch);
    for (size_t i = 0; drawn && i < frame_pixels(&frame); i++)
        rgba[i] = frame_colour(&frame, &source->palette, i) | OPAQUE;
    return drawn || blame_source(err);
}

static size_t source_pixels(const struct ix_drawing *drawing)
{
    return (size_t)drawing->source_size.width * (size_t)drawing->source_size.height;
}

static bool shrinks_source(const struct ix_drawing *drawing)
{
    return (size_t)drawing->base.width * (size_t)drawing->base.height < source_pixels(drawing);
}

/* The pixels to filter, as RGBA. They are put in `room` if they must be drawn or shrunk. Returns
 * NULL with `err`. */
static const uint8_t *find_source(const struct ix_drawing *drawing, int index, uint32_t *room,
                                  struct render_context *ctx, struct error *err)
{
    const uint8_t *rgba = (const uint8_t *)room;
    if (drawing->picture.rgba)
        rgba = drawing->picture.rgba + 4 * source_pixels(drawing) * (size_t)index;
    else if (!drawing->source)
        rgba = test_card();
    else if (!draw_source(drawing->source, index, room, ctx, err))
        return NULL;
    if (!shrinks_source(drawing))
        return rgba;
    struct dimensions size = {drawing->base.width, drawing->base.height};
    return shrink_pixels((const void *)rgba, drawing->source_size, room, size, ctx, err)
               ? (const uint8_t *)room
               : NULL;
}

static bool draw(const struct drawing *base, int index, struct frame *frame, void **scratch,
                 struct render_context *ctx, struct error *err)
{
    const struct ix_drawing *drawing = (const struct ix_drawing *)base;
    size_t values = (size_t)drawing->code->slot_count + IX_MAX_STACK, pixels = frame_pixels(frame);
    size_t room = drawing->source || shrinks_source(drawing) ? source_pixels(drawing) : 0;
    /* The scratch memory holds the variables, the stack and then any room for the source. */
    if (!*scratch)
        *scratch = render_alloc(ctx, values * sizeof(double) + room * sizeof(uint32_t), err);
    const uint8_t *source =
        *scratch ? find_source(drawing, index, (void *)((double *)*scratch + values), ctx, err)
                 : NULL;
    if (!source)
        return false;
    struct ix_machine machine = {
        .code = drawing->code,
        .width = base->width,
        .height = base->height,
        .source = source,
        .out = (uint8_t *)frame->colours,
        .slots = *scratch,
        .random = (uint64_t)drawing->program->seed + ((uint64_t)index << 53),
        .ctx = ctx,
        .err = err,
    };
    if (!ix_run(&machine, drawing->program->sliders) &&
        !drawing_note_stop(base, drawing->program, err))
        return false;
    for (size_t i = 0; i < pixels; i++)
        frame->colours[i] &= ~OPAQUE;
    return true;
}

static int32_t delay_ms(const struct drawing *base, int index)
{
    const struct ix_drawing *drawing = (const struct ix_drawing *)base;
    const struct drawing *source = drawing->source;
    return source ? source->language->delay_ms(source, index) : drawing->picture.delays_ms[index];
}

static const struct command_help reference[] = {
    {"Stack", "42 -7 xff b101", "Push a number"},
    {"Stack", "+ - * / % & | ^ << >> >->",
     "Operate on the top two. A dot before it swaps them; an F cuts to a whole number"},
    {"Stack", "dup swap clear swizzle:10", "Rearrange the stack"},
    {"Variables", "<a,b", "Push variables, cut to whole numbers"},
    {"Variables", ">a,b", "Pop into variables"},
    {"Variables", ">+a", "Pop, and add it to a variable. Any operator works"},
    {"Variables", "a=5", "Set a variable"},
    {"Variables", "a*", "Operate on the top value and a variable"},
    {"The pixel", "r g b", "Its colour"},
    {"The pixel", "x y w h", "Where it is, and the picture's size"},
    {"The pixel", "dx dy", "Where it will be written"},
    {"The pixel", "u i o", "The three sliders"},
    {"The pixel", "hue sat val light luma", "Measures of its colour, 0 to 1"},
    {"The pixel", "dst ang", "Its distance and angle from the centre, 0 to 1"},
    {"The pixel", "xwrap ywrap rwrap wwrap", "Set to 1 to wrap at the edges"},
    {"The pixel", "roff woff xd yd", "Byte offsets for reading and writing; steps between pixels"},
    {"Control", "?a<5 { … else … }", "Test with < > = ! & | ^ or %"},
    {"Control", "2*(3)", "Repeat the form before"},
    {"Control", "break halt", "End this pixel; end the run"},
    {"Control", "$copy $recur $sourcemap",
     "Start from the source; read earlier writes; read from dx, dy"},
    {"Functions", "sin:40 cos tan sqrt pow2 pow3",
     "Curves, in whole turns, times the number after the colon"},
    {"Functions", "abs round randf rand8 rand16", "Magnitude, rounding and random numbers"},
    {"Functions", "samplex sampley samplexy", "Take the colour from a distance away"},
    {"Functions", "loadvsh fromhsv", "To and from value, saturation and hue"},
    {"Functions", "pack unpack copyline", "Colours as bit fields; copy a row"},
    {"Functions", "blend:screen", "Mix with what is already there"},
    {0},
};

const struct language ix_language = {
    .name = "ix",
    .title = "ix",
    .author = "Aarni Koskela",
    .summary = "The program runs once for each pixel of a picture. It may change the pixel's "
               "colour, r g b, and where it lands, dx dy.",
    .reference = reference,
    .max_code = MAX_CODE_BYTES,
    .max_cpu_s = 10,
    .inputs = INPUT_SEED | INPUT_SLIDERS | INPUT_SOURCE,
    .spaces_matter = true,
    .clean = clean,
    .to_link = language_to_base64_link,
    .from_link = language_from_base64_link,
    .may_move = may_move,
    .open = open_program,
    .prepare = prepare,
    .draw = draw,
    .delay_ms = delay_ms,
    .close = close_drawing,
};
