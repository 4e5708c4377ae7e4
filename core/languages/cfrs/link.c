#include "core/languages/cfrs/link.h"

#include <ctype.h>
#include <string.h>

static const char commands[] = "CFRS[]";
static const char letters[] = "CFRSBE";

void cfrs_to_link(struct span code, struct buffer *link)
{
    for (size_t at = 0; at < code.size;) {
        size_t run = 1;
        while (at + run < code.size && code.data[at + run] == code.data[at])
            run++;
        buffer_add_byte(link, letters[strchr(commands, code.data[at]) - commands]);
        if (run > 1)
            buffer_printf(link, "%zu", run);
        at += run;
    }
}

bool cfrs_from_link(struct span link, struct buffer *text, struct error *err)
{
    if (link.size == 1 && isdigit((unsigned char)link.data[0]))
        return error_bad_parameter(err, "link",
                                   "#%c names one of the original's built-in demos, which this "
                                   "server does not have. Paste its code instead.",
                                   link.data[0]);
    for (size_t at = 0, total = 0; at < link.size;) {
        const char *letter = memchr(letters, link.data[at++], sizeof letters - 1);
        if (!letter)
            return error_bad_parameter(
                err, "link",
                "Character %zu of the link is not C, F, R, S, B or E, nor a count after one.", at);
        size_t run = 0, digits_start = at;
        for (; at < link.size && isdigit((unsigned char)link.data[at]); at++)
            run = MIN(10 * run + (size_t)(link.data[at] - '0'), CFRS_MAX_COMMANDS + 1);
        run = at > digits_start ? run : 1;
        total += run;
        if (total > CFRS_MAX_COMMANDS)
            return error_set(err, ERROR_TOO_LONG,
                             "The link spells more than the limit of %d commands.",
                             CFRS_MAX_COMMANDS);
        while (run--)
            buffer_add_byte(text, commands[letter - letters]);
    }
    return true;
}

/* A link is told from code by a count, a B or an E. */
bool cfrs_looks_like_link(struct span text)
{
    bool is_code = true;
    for (size_t at = 0; at < text.size; at++) {
        bool is_digit = isdigit((unsigned char)text.data[at]);
        if (!is_digit && !memchr(letters, text.data[at], sizeof letters - 1))
            return false;
        is_code &= !is_digit && strchr(commands, text.data[at]);
    }
    return !is_code && (text.size == 1 || !isdigit((unsigned char)text.data[0]));
}
