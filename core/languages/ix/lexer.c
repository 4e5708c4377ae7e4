/* A lexer by ordered choice, as in a parsing expression grammar: one function for each kind of
 * lexeme, tried in order, and the first that matches wins. Each takes the text where it would start
 * and returns where it ends, or NULL. */
#include "core/base/text.h"
#include "core/languages/ix/forms.h"
#include "core/languages/ix/functions.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define LOWER "abcdefghijklmnopqrstuvwxyz"
#define LETTERS LOWER "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define DIGITS "0123456789"
#define SPACES " \t\r\n\v\f"

/* The combinators. They pass a NULL on, so a rule is a plain sequence of them. */

static const char *one(const char *at, char wanted)
{
    return at && *at == wanted ? at + 1 : NULL;
}

static const char *perhaps(const char *at, char wanted, bool *found)
{
    *found = one(at, wanted);
    return *found ? at + 1 : at;
}

static const char *run_of(const char *at, const char *alphabet, struct span *run)
{
    size_t size = at ? strspn(at, alphabet) : 0;
    if (size)
        *run = (struct span){at, size};
    return size ? at + size : NULL;
}

static const char *spaces(const char *at)
{
    return at ? at + strspn(at, SPACES) : NULL;
}

/* The nearest double to digits in base 2, 10 or 16. */
static double value_of(struct span digits, int base, bool negative)
{
    enum { MAX_DIGITS = 1100 }; /* More than any finite double has, even in binary. */
    while (digits.size && digits.data[0] == '0')
        digits = span_after(digits, 1);
    /* strtod() does the rounding. It reads no binary, so each four bits become a hex digit. */
    char text[MAX_DIGITS + 4] = "0x0", *end = text + (base == 10 ? 1 : 3);
    for (size_t i = 0, size = MIN(digits.size, MAX_DIGITS), group = 0; i < size; i++) {
        group = (2 * group + (digits.data[i] == '1')) % 16;
        if (base != 2)
            *end++ = digits.data[i];
        else if ((size - 1 - i) % 4 == 0)
            *end++ = "0123456789abcdef"[group];
    }
    *end = '\0';
    return negative ? -strtod(text, NULL) : strtod(text, NULL);
}

static const char *number_in(const char *at, int base, struct form *form)
{
    bool negative;
    struct span digits;
    const char *alphabet = DIGITS;
    if (base == 2)
        alphabet = "01";
    else if (base == 16)
        alphabet = DIGITS "abcdefABCDEF";
    at = run_of(perhaps(at, '-', &negative), alphabet, &digits);
    form->has_number = at;
    if (at)
        form->number = value_of(digits, base, negative);
    return at;
}

/* [.]OP */
static const char *operation(const char *at, struct form *form)
{
    /* In the order of enum operation. */
    static const char *const spellings[] = {"+", "-", "*",  "/",  "%",  "&",
                                            "|", "^", "<<", ">>", ">->"};
    at = perhaps(at, '.', &form->swapped);
    for (int i = 0; at && i < COUNT_OF(spellings); i++)
        if (strncmp(at, spellings[i], strlen(spellings[i])) == 0) {
            form->operation = i;
            return at + strlen(spellings[i]);
        }
    return NULL;
}

/* White space, or # to the end of the line */
static const char *lex_space(const char *at, struct form *form)
{
    return *at == '#' ? at + strcspn(at, "\n") : run_of(at, SPACES, &form->other);
}

/* $name[=value] */
static const char *lex_flag(const char *at, struct form *form)
{
    at = run_of(one(at, '$'), LOWER, &form->names);
    const char *valued = run_of(one(at, '='), LOWER DIGITS, &form->other);
    return valued ? valued : at;
}

/* NAME=INT */
static const char *lex_assignment(const char *at, struct form *form)
{
    return number_in(one(run_of(at, LETTERS, &form->names), '='), 10, form);
}

/* [0]x[-]hex or [0]b[-]binary */
static const char *lex_radix_number(const char *at, struct form *form)
{
    if (*at == '0')
        at++;
    int mark = tolower((unsigned char)*at);
    return mark == 'x' || mark == 'b' ? number_in(at + 1, mark == 'x' ? 16 : 2, form) : NULL;
}

/* F[INT][.]OP */
static const char *lex_cutting_operator(const char *at, struct form *form)
{
    at = one(at, 'F');
    form->cut = true;
    const char *with_number = operation(number_in(at, 10, form), form);
    form->has_number = with_number;
    return with_number ? with_number : operation(at, form);
}

/* INT */
static const char *lex_number(const char *at, struct form *form)
{
    return number_in(at, 10, form);
}

/* <LIST */
static const char *lex_load(const char *at, struct form *form)
{
    return run_of(one(at, '<'), LETTERS ",", &form->names);
}

/* >[F][.]OP LIST */
static const char *lex_update(const char *at, struct form *form)
{
    return run_of(operation(perhaps(one(at, '>'), 'F', &form->cut), form), LETTERS ",",
                  &form->names);
}

/* >LIST */
static const char *lex_store(const char *at, struct form *form)
{
    return run_of(one(at, '>'), LETTERS ",", &form->names);
}

/* ?[NAME ]CMP (INT or NAME) */
static const char *lex_test(const char *at, struct form *form)
{
    static const char signs[] = "<>=!&|^%";
    static const enum operation meanings[] = {IX_LESS, IX_GREATER, IX_EQUAL, IX_UNEQUAL,
                                              IX_AND,  IX_OR,      IX_XOR,   IX_REMAINDER};
    at = one(at, '?');
    const char *named = spaces(run_of(at, LETTERS, &form->names));
    at = named ? named : at;
    const char *sign = at && *at ? strchr(signs, *at) : NULL;
    if (!sign)
        return NULL;
    form->operation = meanings[sign - signs];
    at = spaces(at + 1);
    const char *numbered = number_in(at, 10, form);
    return numbered ? numbered : run_of(at, LETTERS, &form->other);
}

/* else or \, {, } */
static const char *lex_structure(const char *at, struct form *form)
{
    if (*at == '{' || *at == '}') {
        form->kind = *at == '{' ? FORM_OPEN : FORM_CLOSE;
        return at + 1;
    }
    return strncasecmp(at, "else", 4) == 0 ? at + 4 : one(at, '\\');
}

/* ([x]digits) */
static const char *lex_repeat(const char *at, struct form *form)
{
    at = perhaps(one(at, '('), 'x', &(bool){false});
    return one(at, '-') ? NULL : one(number_in(at, 10, form), ')');
}

/* NAME[.]OP. As words, h and u would call halt and unpack; here they are the variables. */
static const char *lex_variable_operator(const char *at, struct form *form)
{
    at = operation(run_of(at, LETTERS, &form->other), form);
    if (!at)
        return NULL;
    bool is_variable = span_is(form->other, "h") || span_is(form->other, "u") ||
                       !function_selected_by(form->other);
    return is_variable ? at : NULL;
}

/* WORD:(arg) or WORD[:arg] */
static const char *lex_call(const char *at, struct form *form)
{
    at = isalpha((unsigned char)*at) ? run_of(at, LETTERS DIGITS, &form->names) : NULL;
    form->function = at ? function_selected_by(form->names) : NULL;
    const char *bare = one(at, ':'), *inside = one(bare, '(');
    if (inside && *inside && *inside != '\r' && *inside != '\n') {
        form->other = (struct span){inside, 1 + strcspn(inside + 1, ")\r\n")};
        if (inside[form->other.size] == ')')
            return inside + form->other.size + 1;
    }
    form->other = (struct span){bare, bare ? strcspn(bare, SPACES) : 0};
    return form->other.size ? bare + form->other.size : at;
}

static const struct {
    enum form_kind kind;
    const char *(*match)(const char *at, struct form *form);
} rules[] = {
    {LEXEME_SPACE, lex_space},
    {LEXEME_FLAG, lex_flag},
    {FORM_ASSIGN, lex_assignment},
    {FORM_NUMBER, lex_radix_number},
    {FORM_OPERATOR, lex_cutting_operator},
    {FORM_NUMBER, lex_number},
    {FORM_LOAD, lex_load},
    {FORM_UPDATE, lex_update},
    {FORM_STORE, lex_store},
    {FORM_TEST, lex_test},
    {FORM_ELSE, lex_structure},
    {LEXEME_REPEAT, lex_repeat},
    {FORM_OPERATOR, lex_variable_operator},
    {FORM_CALL, lex_call},
    {FORM_OPERATOR, operation},
};

bool ix_locate(struct span code, size_t offset, struct error *err)
{
    struct span before = {code.data, offset}, line = before;
    err->position = 1 + (int)utf8_count(before);
    for (err->line = 0; before.data; err->line++)
        line = span_cut(&before, '\n');
    err->column = 1 + (int)utf8_count(line);
    size_t used = strlen(err->message);
    snprintf(err->message + used, sizeof err->message - used, " (line %d, column %d).", err->line,
             err->column);
    return false;
}

static bool refuse(struct span code, size_t offset, const char *fault, struct error *err)
{
    const char *at = code.data + offset;
    size_t size = strcspn(at, SPACES);
    struct span word = text_head((struct span){at, size}, 24);
    error_set(err, ERROR_SYNTAX, "\"%.*s\" %s", SPAN_ARGS(word), fault);
    for (struct span rest = {at, size}; rest.size;) {
        struct span character = {rest.data, MAX(utf8_length(rest), 1)};
        uint32_t point = utf8_take(&rest);
        if (!text_is_blank(character))
            continue;
        error_set(err, ERROR_SYNTAX, "U+%04X, an invisible character, is not part of the language",
                  point);
        return ix_locate(code, (size_t)(character.data - code.data), err);
    }
    if (at[0] == '.' && isdigit((unsigned char)at[1]))
        error_hint(err, "There are no fractions: write 3 2/ for 1.5.");
    return ix_locate(code, offset, err);
}

bool lex(struct span code, size_t *offset, struct form *lexeme, struct error *err)
{
    const char *start = code.data + *offset, *end = NULL;
    for (int row = 0; row < COUNT_OF(rules) && !end; row++) {
        *lexeme = (struct form){
            .kind = rules[row].kind, .offset = *offset, .repeats = ONCE, .jump = NO_JUMP};
        end = rules[row].match(start, lexeme);
    }
    for (const char *at = start; lexeme->kind != LEXEME_SPACE && at < (end ? end : start + 1); at++)
        if (!isascii(*at))
            return refuse(code, *offset, "goes beyond ASCII, as only a comment may", err);
    if (!end)
        return refuse(code, *offset, "is not part of the language", err);
    if (lexeme->kind == FORM_CALL && !lexeme->function) {
        refuse(code, *offset, "names no function, or more than one", err);
        error_hint(err, "A variable is read with <name and written with >name.");
        return false;
    }
    *offset = (size_t)(end - code.data);
    return true;
}
