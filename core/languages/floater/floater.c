#include "core/languages/floater/floater.h"

#include "core/base/text.h"
#include "core/languages/floater/machine.h"

enum { MAX_FILE_BYTES = 1 << 20, MAX_CODE_BYTES = (MAX_FILE_BYTES * 4 + 2) / 3 };

struct floater_drawing {
    struct drawing base;
    struct field field;
    struct console console;
    struct render_context *ctx;
};

/* For what is kept in plain buffers: the program's file, and then the output as it grows. */
enum { BUFFER_BYTES = MAX(MAX_CODE_BYTES, 3 * CONSOLE_MAX_OUTPUT) };

static bool clean(struct span text, struct buffer *code, struct buffer *dropped, struct error *err)
{
    (void)dropped;
    struct buffer file = {0};
    bool worth_decoding = text.size <= 2 * MAX_CODE_BYTES;
    bool ok = false;
    if (worth_decoding && !base64url_decode(&file, text)) {
        error_set(
            err, ERROR_BAD_IMAGE,
            "A Floater program is a picture's file, or one in base64url; this text is neither.");
    } else if (!worth_decoding || file.size > MAX_FILE_BYTES) {
        error_set(err, ERROR_TOO_LARGE, "The program's file is over the limit of %d bytes.",
                  MAX_FILE_BYTES);
    } else {
        base64url_encode(code, buffer_span(&file));
        ok = true;
    }
    buffer_free(&file);
    return ok;
}

static void to_link(struct span code, struct buffer *link)
{
    buffer_add_span(link, code);
}

static bool from_link(struct span link, struct buffer *text, struct error *err)
{
    struct buffer file = {0};
    bool ok = language_from_base64_link(link, &file, err);
    buffer_free(&file);
    buffer_add_span(text, link);
    return ok;
}

static bool load(struct field *field, struct span code, struct render_context *ctx,
                 struct error *err)
{
    struct picture picture = {.width = 1, .height = 1};
    struct buffer file = {0};
    bool ok = false;
    if (!code.size) {
        /* Empty code is valid in every language. Here it is one black pixel. */
        picture.rgba = render_calloc(ctx, 4, err);
        ok = picture.rgba != NULL;
    } else if (base64url_decode(&file, code)) {
        ok = picture_decode_stored(buffer_span(&file), &picture, ctx, err);
    } else {
        error_out_of_memory(err); /* clean() wrote the code, so it is valid base64url. */
    }
    buffer_free(&file);
    if (ok)
        field_init(field, &picture);
    return ok;
}

static void close_drawing(struct drawing *base)
{
    struct floater_drawing *drawing = (struct floater_drawing *)base;
    render_free(drawing->field.cells);
    buffer_free(&drawing->console.output);
    render_unreserve(drawing->ctx, BUFFER_BYTES);
    render_free(drawing);
}

static struct drawing *open_program(const struct program *program, struct render_context *ctx,
                                    struct error *err)
{
    struct floater_drawing *drawing = render_calloc(ctx, sizeof *drawing, err);
    if (!drawing || !render_reserve(ctx, BUFFER_BYTES, err)) {
        render_free(drawing);
        return NULL;
    }
    drawing->ctx = ctx;
    drawing->console.input = program->console;
    struct drawing *base = &drawing->base;
    bool ok = load(&drawing->field, program->code, ctx, err);
    int factor = ok ? field_enlargement(&drawing->field) : 1;
    if (factor > 1)
        warnings_add(&base->warnings,
                     "The picture looks enlarged %d times, which makes it another program. Use one "
                     "pixel for each cell.",
                     factor);
    if (!ok || (!floater_run(&drawing->field, &drawing->console, program->seed, ctx, err) &&
                !drawing_note_stop(base, program, err))) {
        close_drawing(base);
        return NULL;
    }
    base->language = &floater_language;
    base->width = drawing->field.width;
    base->height = drawing->field.height;
    base->frames = 1;
    base->output = buffer_span(&drawing->console.output);
    base->output_cut = drawing->console.cut;
    return &drawing->base;
}

static bool draw(const struct drawing *base, int index, struct frame *frame, void **scratch,
                 struct render_context *ctx, struct error *err)
{
    (void)index, (void)scratch, (void)ctx, (void)err;
    const struct field *field = &((const struct floater_drawing *)base)->field;
    uint32_t *colour = frame->colours;
    for (int y = 0; y < field->height; y++)
        for (int x = 0; x < field->width; x++)
            *colour++ = *field_cell(field, x, y) & ~OPAQUE;
    return true;
}

/* A row for each group, in order: its name, and what each size of area does. */
static const struct command_help reference[] = {
    {"Nothing", "0", "The pointer passes over it"},
    {"Push", "1", "The area's size goes on the stack"},
    {"Stack", "2", "1 duplicate, 2 swap"},
    {"Memory", "3", "1 get, 2 set, by address in the stack"},
    {"Pause", "4", "Nothing: a breakpoint for editors"},
    {"Bitwise", "5", "1 not, 2 and, 3 or, 4 xor"},
    {"Compare", "6", "1 is zero, 2 is negative, 3 is positive, 4 sign"},
    {"Console", "7", "1 print, 2 input, 3 set the mode"},
    {"Graphics", "8", "1 set pixel, 2 get pixel, 4 set the mode"},
    {"Sources", "9", "1 zero, 2 the pointer's place, 3 the stack's depth, 4 random"},
    {"Rounding", "10", "1 round, 2 floor, 3 ceiling, 4 truncate"},
    {"Arithmetic", "11", "1 add, 2 subtract, 3 multiply, 4 divide"},
    {"Powers", "12", "1 power, 2 square root, 3 exp, 4 log, 5 set the base"},
    {"Angles", "13", "1 sine, 2 cosine, 3 tangent, 4 arctangent, 5 set a full turn"},
    {"Reserved", "14", "Nothing"},
    {"Flow", "15", "1 go on, 2 turn away from the other pixel"},
    {0},
};

const struct language floater_language = {
    .name = "floater",
    .title = "Floater",
    .author = "Zom-B",
    .summary = "The program is a picture. A pointer walks down from the top row; each pixel's "
               "colour picks a group of instructions, and the size of its area picks one.",
    .reference = reference,
    .command_colours = group_colours,
    .max_code = MAX_CODE_BYTES,
    .max_cpu_s = 10,
    .inputs = INPUT_SEED | INPUT_CONSOLE,
    .code_is_picture = true,
    .clean = clean,
    .to_link = to_link,
    .from_link = from_link,
    .open = open_program,
    .draw = draw,
    .close = close_drawing,
};
