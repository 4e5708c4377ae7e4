#include "core/languages/fxyt/code.h"

#include "core/base/text.h"

#include <assert.h>
#include <ctype.h>
#include <string.h>

/* In a link, each of these commands is spelled by the letter below it. */
static const char symbols[] = "[]+-*/%=<>!^&|";
static const char letters[] = "bcsdpqrelgixao";

void fxyt_code_load(struct fxyt_code *code, struct span clean)
{
    assert(clean.size <= FXYT_MAX_COMMANDS);
    uint16_t open[FXYT_MAX_COMMANDS];
    int open_count = 0;
    code->length = (int)clean.size;
    code->moves = span_find(clean, "T");
    for (int i = 0; i < code->length; i++) {
        code->commands[i] = clean.data[i];
        code->partner[i] = (uint16_t)code->length;
        if (clean.data[i] == '[') {
            open[open_count++] = (uint16_t)i;
        } else if (clean.data[i] == ']' && open_count) {
            code->partner[i] = open[--open_count];
            code->partner[code->partner[i]] = (uint16_t)i;
        }
    }
}

/* clang-format off */
const struct stack_effect fxyt_stack_effects[128] = {
    ['X'] = {0, 1}, ['Y'] = {0, 1}, ['T'] = {0, 1}, ['N'] = {0, 1},
    ['0'] = {1, 1}, ['1'] = {1, 1}, ['2'] = {1, 1}, ['3'] = {1, 1}, ['4'] = {1, 1},
    ['5'] = {1, 1}, ['6'] = {1, 1}, ['7'] = {1, 1}, ['8'] = {1, 1}, ['9'] = {1, 1},
    ['+'] = {2, 1}, ['-'] = {2, 1}, ['*'] = {2, 1}, ['/'] = {2, 1}, ['%'] = {2, 1},
    ['='] = {2, 1}, ['<'] = {2, 1}, ['>'] = {2, 1}, ['!'] = {1, 1},
    ['^'] = {2, 1}, ['&'] = {2, 1}, ['|'] = {2, 1}, ['C'] = {1, 1},
    ['D'] = {1, 2}, ['P'] = {1, 0}, ['S'] = {2, 2}, ['R'] = {3, 3},
    ['['] = {1, 0}, [']'] = {0, 0}, ['F'] = {1, 0}, ['M'] = {0, 0}, ['W'] = {0, 0},
};
/* clang-format on */

bool fxyt_clean(struct span text, struct buffer *code, struct buffer *dropped, struct error *err)
{
    text_keep_commands(text, FXYT_COMMANDS, code, dropped);
    if (code->size > FXYT_MAX_COMMANDS)
        return error_set(err, ERROR_TOO_LONG, "The program has %zu commands; the limit is %d.",
                         code->size, FXYT_MAX_COMMANDS);
    return true;
}

void fxyt_to_link(struct span code, struct buffer *link)
{
    for (size_t i = 0; i < code.size; i++) {
        const char *symbol = strchr(symbols, code.data[i]);
        buffer_add_byte(link, symbol ? letters[symbol - symbols] : code.data[i]);
    }
}

/* The command that a link's character spells, or 0. */
static int spelled_by(char character)
{
    if (!isalnum((unsigned char)character))
        return 0;
    const char *letter = strchr(letters, character);
    if (letter)
        return symbols[letter - letters];
    return strchr(FXYT_COMMANDS, character) ? character : 0;
}

bool fxyt_from_link(struct span link, struct buffer *text, struct error *err)
{
    for (size_t i = 0; i < link.size; i++) {
        int command = spelled_by(link.data[i]);
        if (!command) {
            size_t length = utf8_length(span_after(link, i));
            error_bad_parameter(err, "link", "Character %zu of the link, \"%.*s\", is no command.",
                                i + 1, (int)MAX(length, 1), link.data + i);
            error_hint(err, "A link spells %s as %s. Plain code goes in code=.", symbols, letters);
            return false;
        }
        buffer_add_byte(text, command);
    }
    return true;
}

bool fxyt_looks_like_link(struct span text)
{
    bool upper = false, lower = false;
    for (size_t i = 0; i < text.size; i++) {
        if (!spelled_by(text.data[i]))
            return false;
        upper |= isupper((unsigned char)text.data[i]) != 0;
        lower |= islower((unsigned char)text.data[i]) != 0;
    }
    return upper && lower;
}
