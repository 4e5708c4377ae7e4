#include "core/languages/cfrs/cfrs.h"

#include "core/base/text.h"
#include "core/languages/cfrs/link.h"
#include "core/languages/cfrs/painter.h"

enum {
    MAX_SLEEP_FRAMES = 1024, /* With more sleeps, the frames are evenly spaced among them. */
    SLEEP_MS = 20,           /* The language's own figure. */
    FINISHED_MS = 2000,      /* How long the finished picture stays before the animation repeats. */
};

struct cfrs_drawing {
    struct drawing base;
    struct painter painter;
};

static const struct palette palette = {
    CFRS_COLOURS,
    {RGB(0, 0, 0), RGB(0x33, 0x66, 0xff), RGB(0, 0xcc, 0), RGB(0, 0xcc, 0xcc), RGB(0xcc, 0, 0),
     RGB(0xcc, 0, 0xcc), RGB(0xcc, 0xcc, 0), RGB(0xcc, 0xcc, 0xcc)},
};

static bool clean(struct span text, struct buffer *code, struct buffer *dropped, struct error *err)
{
    text_keep_commands(text, cfrs_language.commands, code, dropped);
    if (code->size > CFRS_MAX_COMMANDS)
        return error_set(err, ERROR_TOO_LONG, "The program has %zu commands; the limit is %d.",
                         code->size, CFRS_MAX_COMMANDS);
    return true;
}

static bool may_move(const struct program *program)
{
    return span_find(program->code, "S");
}

static struct drawing *open_program(const struct program *program, struct render_context *ctx,
                                    struct error *err)
{
    struct cfrs_drawing *drawing = render_calloc(ctx, sizeof *drawing, err);
    if (!drawing || !blocks_parse(&drawing->painter.blocks, program->code, err)) {
        render_free(drawing);
        return NULL;
    }
    int sleep_frames = (int)MIN(drawing->painter.blocks.whole.sleeps, MAX_SLEEP_FRAMES);
    drawing->base = (struct drawing){.language = &cfrs_language,
                                     .width = CFRS_SIDE,
                                     .height = CFRS_SIDE,
                                     .frames = sleep_frames + 1,
                                     .poster = sleep_frames,
                                     .palette = palette};
    return &drawing->base;
}

static bool prepare(struct drawing *base, const int *frames, int count, struct render_context *ctx,
                    struct error *err)
{
    (void)frames, (void)count;
    return painter_prepare(&((struct cfrs_drawing *)base)->painter, ctx, err);
}

static bool draw(const struct drawing *base, int index, struct frame *frame, void **scratch,
                 struct render_context *ctx, struct error *err)
{
    (void)scratch, (void)ctx, (void)err;
    const struct painter *painter = &((const struct cfrs_drawing *)base)->painter;
    sleep_count all = painter->blocks.whole.sleeps;
    sleep_count until = all + 1; /* The last frame is the finished picture. */
    unsigned shown = (unsigned)base->frames - 1, nth = (unsigned)index + 1;
    if (nth <= shown) /* all * nth / shown, in parts that do not overflow. */
        until = all / shown * nth + all % shown * nth / shown;
    painter_paint(painter, until, frame->indices);
    return true;
}

static int32_t delay_ms(const struct drawing *base, int index)
{
    return index == base->frames - 1 ? FINISHED_MS : SLEEP_MS;
}

static void close_drawing(struct drawing *base)
{
    painter_release(&((struct cfrs_drawing *)base)->painter);
    render_free(base);
}

static const struct command_help reference[] = {
    {"Turtle", "C", "Change to the next of eight colours"},
    {"Turtle", "F", "Move forward one cell, and paint it"},
    {"Turtle", "R", "Turn right by 45 degrees"},
    {"Control", "S", "Show the canvas for 20 ms. This makes an animation"},
    {"Control", "[", "Start a block that runs twice"},
    {"Control", "]", "End the block"},
    {0},
};

const struct language cfrs_language = {
    .name = "cfrs",
    .title = "CFRS[]",
    .author = "Susam Pal",
    .summary = "A turtle starts in the middle, facing up, and paints each cell that it steps on.",
    .original_pages = (const char *const[]){"susam.net/cfr", "susam.github.io/cfr",
                                            "susam.codeberg.page/cfr", NULL},
    .reference = reference,
    .commands = "CFRS[]",
    .max_code = CFRS_MAX_COMMANDS,
    .max_cpu_s = 20,
    .clean = clean,
    .to_link = cfrs_to_link,
    .from_link = cfrs_from_link,
    .looks_like_link = cfrs_looks_like_link,
    .link_is_never_code = true,
    .may_move = may_move,
    .open = open_program,
    .prepare = prepare,
    .draw = draw,
    .delay_ms = delay_ms,
    .close = close_drawing,
};
