#include "core/languages/fxyt/fxyt.h"

#include "core/languages/fxyt/canvas.h"
#include "core/languages/fxyt/formula.h"
#include "core/languages/fxyt/interpreter.h"

struct fxyt_drawing {
    struct drawing base;
    struct fxyt_code code;
    struct canvas canvas;
};

static bool may_move(const struct program *program)
{
    return span_find(program->code, "T");
}

static struct drawing *open_program(const struct program *program, struct render_context *ctx,
                                    struct error *err)
{
    struct fxyt_drawing *drawing = render_calloc(ctx, sizeof *drawing, err);
    if (!drawing)
        return NULL;
    fxyt_code_load(&drawing->code, program->code);
    drawing->canvas.code = &drawing->code;
    drawing->canvas.kernel = kernel_for(cpu_level());
    drawing->base = (struct drawing){.language = &fxyt_language,
                                     .width = FXYT_SIDE,
                                     .height = FXYT_SIDE,
                                     .frames = drawing->code.moves ? FXYT_SIDE : 1,
                                     .poster = POSTER_UNKNOWN};
    return &drawing->base;
}

static bool prepare(struct drawing *base, const int *frames, int count, struct render_context *ctx,
                    struct error *err)
{
    (void)frames;
    struct canvas *canvas = &((struct fxyt_drawing *)base)->canvas;
    if (!canvas_optimise(canvas, count, ctx, err))
        return false;
    base->palette = canvas->palette;
    return true;
}

static bool draw(const struct drawing *base, int t, struct frame *frame, void **scratch,
                 struct render_context *ctx, struct error *err)
{
    return canvas_draw(&((const struct fxyt_drawing *)base)->canvas, t, frame, scratch, ctx, err);
}

static int32_t delay_ms(const struct drawing *base, int t)
{
    const struct fxyt_code *code = &((const struct fxyt_drawing *)base)->code;
    if (!span_find((struct span){code->commands, (size_t)code->length}, "F"))
        return FXYT_DEFAULT_INTERVAL_MS;
    return fxyt_run_cell(code, 0, 0, t, NULL).interval_ms;
}

static void close_drawing(struct drawing *base)
{
    tape_free(((struct fxyt_drawing *)base)->canvas.tape);
    render_free(base);
}

static bool trace_cell(struct span clean, int x, int y, int t, struct trace *trace,
                       struct error *err)
{
    struct fxyt_code code;
    fxyt_code_load(&code, clean);
    struct fxyt_cell cell = fxyt_run_cell(&code, x, y, code.moves ? t : 0, trace);
    trace->colour = cell.colour;
    return !cell.fault || fxyt_explain(&code, &cell, err);
}

static const struct command_help reference[] = {
    {"Values", "X", "Push the cell's column, 0 to 255 from the left"},
    {"Values", "Y", "Push the cell's row, 0 to 255 from the bottom"},
    {"Values", "T", "Push the time, 0 to 255. This makes an animation"},
    {"Values", "N", "Push 0, to start a number: N42"},
    {"Values", "0-9", "Append a digit to the top value"},
    {"Arithmetic", "+", "Add"},
    {"Arithmetic", "-", "Subtract the top value from the one below"},
    {"Arithmetic", "*", "Multiply"},
    {"Arithmetic", "/", "Divide, rounding toward zero"},
    {"Arithmetic", "%", "Remainder, never negative"},
    {"Arithmetic", "C", "Clip the top value to 0 to 255"},
    {"Logic", "=", "1 if the top two are equal, else 0"},
    {"Logic", "<", "1 if the lower value is less than the top one"},
    {"Logic", ">", "1 if the lower value is greater than the top one"},
    {"Logic", "!", "1 if the top value is 0, else 0"},
    {"Logic", "^", "Bitwise exclusive or"},
    {"Logic", "&", "Bitwise and"},
    {"Logic", "|", "Bitwise or"},
    {"Stack", "D", "Duplicate the top value"},
    {"Stack", "P", "Drop the top value"},
    {"Stack", "S", "Swap the top two"},
    {"Stack", "R", "Rotate the third value to the top"},
    {"Control", "[", "Pop a count and run up to ] that many times"},
    {"Control", "]", "End a round of the loop"},
    {"Control", "F", "Pop the frame interval in milliseconds"},
    {"Control", "M", "Paint divisions by zero black; twice, red"},
    {"Control", "W", "Stop, and show the cell and its stack"},
    {0},
};

const struct language fxyt_language = {
    .name = "fxyt",
    .title = "FXYT",
    .author = "Susam Pal",
    .summary = "The program runs once for each cell. The top three values that it leaves are the "
               "cell's red, green and blue.",
    .original_pages = (const char *const[]){"susam.net/fxyt", "susam.github.io/fxyt",
                                            "susam.codeberg.page/fxyt", NULL},
    .reference = reference,
    .commands = FXYT_COMMANDS,
    .max_code = FXYT_MAX_COMMANDS,
    .max_cpu_s = 20,
    .clean = fxyt_clean,
    .to_link = fxyt_to_link,
    .from_link = fxyt_from_link,
    .looks_like_link = fxyt_looks_like_link,
    .may_move = may_move,
    .open = open_program,
    .prepare = prepare,
    .draw = draw,
    .delay_ms = delay_ms,
    .close = close_drawing,
    .trace = trace_cell,
    .formula = fxyt_formula,
};
