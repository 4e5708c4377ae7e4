/* A term that is used twice is given a name, and written once. Only * / + and - rely on precedence.
 * Any other mix of operators gets parentheses, so that it reads alike in C, JavaScript and Python.
 */
#include "core/languages/fxyt/formula.h"

#include "core/languages/fxyt/expression.h"

#include <inttypes.h>
#include <string.h>

enum { MAX_TEXT_BYTES = 1500, MAX_LINE_BYTES = 300 };

/* Not t, x or y, nor l and o, which look like digits. */
static const char part_names[] = "abcdefghijkmnpqrsuvwz";

struct writer {
    const struct expressions *expressions;
    char names[EXPRESSIONS_MAX]; /* By term; 0 for none. */
};

/* Names the terms that the roots use more than once. Returns false if the names run out. */
static bool name_parts(struct writer *writer, const int *roots, int root_count)
{
    const struct expressions *expressions = writer->expressions;
    int uses[EXPRESSIONS_MAX] = {0};
    for (int i = 0; i < root_count; i++)
        uses[roots[i]]++;
    for (int id = expressions->count - 1; id >= 0; id--)
        for (int i = 0; uses[id] && i < expressions->terms[id].input_count; i++)
            uses[expressions->terms[id].inputs[i]]++;
    const char *name = part_names;
    memset(writer->names, 0, sizeof writer->names);
    for (int id = 0; id < expressions->count; id++) {
        if (uses[id] < 2 || !expressions->terms[id].input_count)
            continue;
        if (!*name)
            return false;
        writer->names[id] = *name++;
    }
    return true;
}

static bool needs_parentheses(const struct term *inner, char outer, int place)
{
    if (inner->kind == TERM_NUMBER)
        return inner->range.low < 0 && outer != TERM_CHOICE && outer != 'C';
    if (!inner->input_count || inner->kind == 'C' || outer == 'C')
        return false;
    if (outer == TERM_CHOICE)
        return inner->kind == TERM_CHOICE && place < 2;
    if (strchr("+-", outer))
        return !strchr(place == 0 ? "+-*/" : "*/", inner->kind);
    if (strchr("*/", outer))
        return place > 0 || !strchr("*/", inner->kind);
    return place > 0 || inner->kind != outer || !strchr("^&|", outer);
}

static void write_term(struct buffer *out, const struct writer *writer, int id);

/* `before` and then the term's name, if it has one, or else the term. */
static void write_input(struct buffer *out, const struct writer *writer, const char *before,
                        const struct term *outer, int place)
{
    int id = outer->inputs[place];
    buffer_add_string(out, before);
    if (writer->names[id]) {
        buffer_add_byte(out, writer->names[id]);
        return;
    }
    bool encloses = needs_parentheses(&writer->expressions->terms[id], outer->kind, place);
    buffer_add_string(out, encloses ? "(" : "");
    write_term(out, writer, id);
    buffer_add_string(out, encloses ? ")" : "");
}

static void write_term(struct buffer *out, const struct writer *writer, int id)
{
    const struct term *term = &writer->expressions->terms[id];
    if (term->kind == TERM_NUMBER) {
        buffer_printf(out, "%" PRId64, term->range.low);
    } else if (!term->input_count) {
        buffer_add_byte(out, term->kind - 'A' + 'a');
    } else if (term->input_count == 1) {
        write_input(out, writer, term->kind == 'C' ? "clip(" : "!", term, 0);
        buffer_add_string(out, term->kind == 'C' ? ")" : "");
    } else if (term->kind == TERM_CHOICE) {
        write_input(out, writer, "", term, 0);
        write_input(out, writer, " ? ", term, 1);
        write_input(out, writer, " : ", term, 2);
    } else {
        write_input(out, writer, "", term, 0);
        write_input(out, writer, term->kind == '=' ? " == " : (char[]){' ', term->kind, ' ', 0},
                    term, 1);
    }
}

/* Writes `first` before the first part, and `between` before each other. */
static void write_parts(struct buffer *out, const struct writer *writer, const char *first,
                        const char *between)
{
    for (int id = 0; id < writer->expressions->count; id++) {
        if (!writer->names[id])
            continue;
        buffer_printf(out, "%s%c = ", writer->names[id] == *part_names ? first : between,
                      writer->names[id]);
        write_term(out, writer, id);
    }
}

static void write_lines(struct buffer *out, const struct writer *writer)
{
    static const char *const channel_names[] = {"red", "green", "blue"};
    write_parts(out, writer, "", "\n");
    for (int channel = 0; channel < 3; channel++) {
        int id = writer->expressions->channels[channel];
        buffer_printf(out, "%s%s = ", out->size ? "\n" : "", channel_names[channel]);
        if (writer->names[id])
            buffer_add_byte(out, writer->names[id]);
        else
            write_term(out, writer, id);
    }
}

bool fxyt_formula(struct span clean, struct formula *out)
{
    struct fxyt_code code;
    struct expressions expressions;
    struct writer writer = {.expressions = &expressions};
    fxyt_code_load(&code, clean);
    if (!expressions_build(&expressions, &code) || !name_parts(&writer, expressions.channels, 3))
        return false;
    write_lines(&out->lines, &writer);
    bool ok = out->lines.size <= MAX_TEXT_BYTES && !out->lines.failed;
    for (struct span rest = buffer_span(&out->lines); ok && rest.size;)
        ok = span_cut(&rest, '\n').size <= MAX_LINE_BYTES;
    for (int channel = 0; ok && channel < 3; channel++) {
        /* It shares no more than the three did, so there are names enough. */
        name_parts(&writer, &expressions.channels[channel], 1);
        write_term(&out->channels[channel], &writer, expressions.channels[channel]);
        write_parts(&out->channels[channel], &writer, " where ", ", ");
        ok = !out->channels[channel].failed;
    }
    return ok;
}
