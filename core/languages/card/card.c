#include "core/languages/card/card.h"

#include "core/base/excerpt.h"
#include "core/base/text.h"
#include "core/languages/card/font.h"

#include <ctype.h>

/* In pixels, where no other unit is given. A chat app shows a picture some 400 pixels wide, so a
 * card is hardly shrunk. */
enum {
    COLUMNS = 36,              /* Characters in a line. */
    DOT = 2,                   /* The side of one dot of the font. */
    ADVANCE = GLYPH_WIDTH + 1, /* Dots from one character to the next. */
    MARGIN = 20,
    CODE_PADDING = 8, /* Above the code, inside its panel. */
    WIDTH = COLUMNS * ADVANCE * DOT + 2 * MARGIN
};

enum ink { INK_PAPER, INK_TEXT, INK_PANEL, INK_ACCENT, INK_COUNT };

/* Each line of a card starts with one of these. */
enum style {
    STYLE_TITLE = 'T',
    STYLE_TEXT = 't',
    STYLE_HINT = 'h',
    STYLE_CODE = 'c',
    STYLE_CARET = '^',
    STYLE_GAP = '-'
};

struct card {
    struct drawing base;
    struct span lines;
};

/* Greedy word wrap. A word longer than a line is broken, and what the font lacks becomes `?`. */
static void add_wrapped(struct buffer *card, enum style style, struct span text)
{
    int column = 0;
    buffer_add_byte(card, style);
    while (text.size) {
        struct span word = span_cut(&text, ' ');
        if (column && column + 1 + (int)utf8_count(word) <= COLUMNS) {
            buffer_add_byte(card, ' ');
            column++;
        } else if (column) {
            column = COLUMNS; /* The word starts a new line. */
        }
        for (; word.size; utf8_take(&word), column++) {
            if (column == COLUMNS) {
                buffer_printf(card, "\n%c", style);
                column = 0;
            }
            buffer_add_byte(card, isprint((unsigned char)word.data[0]) ? word.data[0] : '?');
        }
    }
    buffer_add_byte(card, '\n');
}

static void add_facts(struct buffer *card, const struct error *err)
{
    struct buffer facts = {0};
    if (err->has_cell) {
        buffer_printf(&facts, "cell: x=%d y=%d t=%d", err->x, err->y, err->t);
        buffer_printf(card, "%c\n", STYLE_GAP);
        add_wrapped(card, STYLE_TEXT, buffer_span(&facts));
    }
    if (err->has_stack) {
        buffer_truncate(&facts, 0);
        buffer_add_string(&facts, "stack: [");
        error_add_stack(&facts, err->stack, err->depth);
        buffer_add_byte(&facts, ']');
        add_wrapped(card, STYLE_TEXT, buffer_span(&facts));
    }
    buffer_free(&facts);
}

void card_compose(struct buffer *card, const struct error *err, struct span code)
{
    buffer_add_byte(card, STYLE_TITLE);
    for (const char *letter = error_is(err, ERROR_HALT) ? "W output" : err->kind; *letter; letter++)
        buffer_add_byte(card, *letter == '_' ? ' ' : *letter);
    buffer_add_byte(card, '\n');
    add_wrapped(card, STYLE_TEXT, span_of(err->message));
    add_facts(card, err);
    if (code.size && (err->position || err->has_cell)) {
        struct excerpt excerpt =
            excerpt_around(code, err->position ? err->position : (int)code.size, COLUMNS - 1);
        buffer_printf(card, "%c\n%c%s\n", STYLE_GAP, STYLE_CODE, excerpt.text);
        if (err->position)
            buffer_printf(card, "%c%*s\n", STYLE_CARET, excerpt.mark + 1, "^");
    }
    if (*err->hint) {
        buffer_printf(card, "%c\n", STYLE_GAP);
        add_wrapped(card, STYLE_HINT, span_of(err->hint));
    }
}

static int height_of(enum style style)
{
    switch (style) {
    case STYLE_TITLE:
        return 40;
    case STYLE_CODE:
        return 30;
    case STYLE_GAP:
    case STYLE_CARET:
        return 12;
    default:
        return 23;
    }
}

static struct drawing *open_card(const struct program *program, struct render_context *ctx,
                                 struct error *err)
{
    struct card *card = render_alloc(ctx, sizeof *card, err);
    if (!card)
        return NULL;
    *card = (struct card){
        {.language = &card_language,
         .width = WIDTH,
         .height = 2 * MARGIN,
         .frames = 1,
         .palette = {INK_COUNT,
                     {RGB(0xcc, 0, 0), RGB(255, 255, 255), RGB(0x55, 0, 0), RGB(255, 0xf0, 0x99)}}},
        program->code};
    for (struct span rest = card->lines; rest.size;)
        card->base.height += height_of(span_cut(&rest, '\n').data[0]);
    return &card->base;
}

static void fill(struct frame *frame, struct rect rect, enum ink ink)
{
    for (int y = rect.top; y < MIN(rect.top + rect.height, frame->height); y++)
        for (int x = rect.left; x < MIN(rect.left + rect.width, frame->width); x++)
            frame->indices[y * frame->width + x] = (uint8_t)ink;
}

static void write_text(struct frame *frame, int top, struct span text, int dot, enum ink ink)
{
    for (int i = 0; i < (int)text.size; i++)
        for (int y = 0; y < GLYPH_HEIGHT; y++)
            for (int x = 0; x < GLYPH_WIDTH; x++)
                if (glyph_has_dot(text.data[i], x, y))
                    fill(frame,
                         (struct rect){MARGIN + (i * ADVANCE + x) * dot, top + y * dot, dot, dot},
                         ink);
}

static bool draw(const struct drawing *base, int index, struct frame *frame, void **scratch,
                 struct render_context *ctx, struct error *err)
{
    (void)index, (void)scratch, (void)ctx, (void)err;
    fill(frame, (struct rect){0, 0, frame->width, frame->height}, INK_PAPER);
    int top = MARGIN;
    for (struct span rest = ((const struct card *)base)->lines; rest.size;) {
        struct span line = span_cut(&rest, '\n');
        enum style style = (enum style)line.data[0];
        if (style == STYLE_CODE || style == STYLE_CARET)
            fill(frame, (struct rect){MARGIN / 2, top, WIDTH - MARGIN, height_of(style)},
                 INK_PANEL);
        write_text(frame, top + (style == STYLE_CODE ? CODE_PADDING : 0), span_after(line, 1),
                   style == STYLE_TITLE ? DOT + 1 : DOT,
                   style == STYLE_HINT || style == STYLE_CARET ? INK_ACCENT : INK_TEXT);
        top += height_of(style);
    }
    return true;
}

static void close_card(struct drawing *card)
{
    render_free(card);
}

const struct language card_language = {
    .name = "error card", .max_cpu_s = 1, .open = open_card, .draw = draw, .close = close_card};
