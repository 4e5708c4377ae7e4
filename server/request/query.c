/* People paste FXYT into URLs unescaped, and its `+`, `&` and `%` mean something in a query too. So
 * the `code` value is read by heuristics, which docs/api.md lists: cut_code() finds where it ends,
 * and decode_code() which of its characters are escapes. Properly escaped code always reads as
 * usual. Each guess is recorded, so that an error can say what may have been misread. */
#include "server/request/query.h"

#include "core/base/text.h"
#include "core/languages/languages.h"

#include <ctype.h>
#include <string.h>

enum { NO_ESCAPE = -1 /* As hex_byte() gives. */, ESCAPE_SIZE = 3 };

static int escaped_byte(struct span text, size_t at)
{
    if (at + ESCAPE_SIZE > text.size || text.data[at] != '%')
        return NO_ESCAPE;
    return hex_byte(text.data + at + 1);
}

void url_decode(struct buffer *out, struct span text, bool plus_is_space)
{
    for (size_t at = 0; at < text.size; at++) {
        int byte = escaped_byte(text, at);
        if (byte == NO_ESCAPE)
            byte = text.data[at] == '+' && plus_is_space ? ' ' : (unsigned char)text.data[at];
        else
            at += ESCAPE_SIZE - 1;
        buffer_add_byte(out, byte);
    }
}

void url_encode(struct buffer *out, struct span text)
{
    static const char digits[] = "0123456789ABCDEF";
    for (size_t at = 0; at < text.size; at++) {
        int byte = (unsigned char)text.data[at];
        if (isalnum(byte) || byte == '-' || byte == '.')
            buffer_add_byte(out, byte);
        else
            buffer_add(out, (char[]){'%', digits[byte / 16], digits[byte % 16]}, ESCAPE_SIZE);
    }
}

void entities_decode(struct buffer *out, struct span text)
{
    static const struct {
        const char *name;
        char character;
    } entities[] = {{"&amp;", '&'}, {"&lt;", '<'}, {"&gt;", '>'}};
    while (text.size) {
        int found = 0;
        while (found < COUNT_OF(entities) && !span_starts_with(text, entities[found].name))
            found++;
        bool is_entity = found < COUNT_OF(entities);
        buffer_add_byte(out, is_entity ? entities[found].character : text.data[0]);
        text = span_after(text, is_entity ? strlen(entities[found].name) : 1);
    }
}

/* The language may be named after the code, so the query is cut up by the default one's rules. */
static bool is_command(char character)
{
    return character && strchr(default_language->commands, toupper((unsigned char)character));
}

static void guess(struct arguments *arguments, enum guess guess)
{
    arguments->guesses |= GUESS_BIT(guess);
}

/* Whoever writes code in upper case, or escapes it, would not go on in lower case. */
static bool has_upper_case_or_escape(struct span code)
{
    for (size_t at = 0; at < code.size; at++)
        if (isupper((unsigned char)code.data[at]) || escaped_byte(code, at) >= ' ')
            return true;
    return false;
}

/* Whether `rest`, which follows a `&` in code, starts another parameter. */
static bool starts_parameter(struct arguments *arguments, struct span rest, bool lower_case_is_name)
{
    bool all_commands = true, has_letter = false;
    size_t size = 0;
    for (; size < rest.size && rest.data[size] != '='; size++) {
        int byte = (unsigned char)rest.data[size];
        if (!islower(byte) && !isdigit(byte) && byte != '_' && byte != '-' && byte != '.')
            return false;
        all_commands &= is_command((char)byte);
        has_letter |= islower(byte) != 0;
    }
    bool ours = arguments_find(arguments, (struct span){rest.data, size}) != PARAM_COUNT;
    if (size == rest.size || (all_commands && !ours && !(has_letter && lower_case_is_name)))
        return false;
    if (all_commands && !ours)
        guess(arguments, GUESS_TIMESTAMP);
    if (all_commands)
        guess(arguments, GUESS_AMPERSAND_ENDS_CODE);
    return true;
}

static struct span cut_code(struct arguments *arguments, struct span *rest)
{
    struct span code = span_cut(rest, '&');
    bool lower_case_is_name = has_upper_case_or_escape(code);
    while (rest->data && !starts_parameter(arguments, *rest, lower_case_is_name)) {
        guess(arguments, GUESS_AMPERSAND_IS_COMMAND);
        code.size += 1 + span_cut(rest, '&').size;
    }
    return code;
}

/* Reads the escapes at `at` that spell one character of text. Returns how many there are: 0 unless
 * they spell printable text or allowed white space, and the % is then the command. */
static size_t read_escaped_character(struct span raw, size_t at, bool any_space, char bytes[4])
{
    size_t count = 0;
    for (int byte; count < 4 && (byte = escaped_byte(raw, at + count * ESCAPE_SIZE)) != NO_ESCAPE;)
        bytes[count++] = (char)byte;
    if (!count)
        return 0;
    if (!isascii(bytes[0]))
        return utf8_length((struct span){bytes, count});
    bool is_line_end = bytes[0] == '\n' || (bytes[0] == '\r' && count > 1 && bytes[1] == '\n');
    bool is_allowed_space = is_line_end || bytes[0] == '\t' || (any_space && isspace(bytes[0]));
    return isprint(bytes[0]) || is_allowed_space ? 1 : 0;
}

static void decode_code(struct arguments *arguments, struct span raw, struct buffer *code)
{
    bool spaces_matter = arguments_language(arguments)->spaces_matter;
    /* Where spaces matter, + is a space unless %20 appears. Elsewhere it is the command unless %2B
     * appears, which shows that an encoder was used. */
    bool plus_is_space =
        spaces_matter ? !span_find(raw, "%20") : span_find(raw, "%2B") || span_find(raw, "%2b");
    /* An escape is worth a hint only if it could be commands, in code that no encoder made. */
    bool looks_typed = false, may_be_commands = false;
    for (size_t at = 0; at < raw.size;) {
        char bytes[4], byte = raw.data[at];
        size_t count = read_escaped_character(raw, at, spaces_matter, bytes);
        if (count) {
            may_be_commands |= is_command(raw.data[at + 1]) && is_command(raw.data[at + 2]);
            /* No encoder escapes a letter, and N7%20 is more likely a remainder than a space. */
            bool follows_digit = at > 0 && isdigit((unsigned char)raw.data[at - 1]);
            looks_typed |= isalnum((unsigned char)bytes[0]) ||
                           (!spaces_matter && bytes[0] == ' ' && follows_digit);
            buffer_add(code, bytes, count);
            at += count * ESCAPE_SIZE;
            continue;
        }
        if (byte == '+')
            guess(arguments, plus_is_space ? GUESS_PLUS_IS_SPACE : GUESS_PLUS_IS_COMMAND);
        if (escaped_byte(raw, at) != NO_ESCAPE)
            guess(arguments, GUESS_PERCENT_IS_COMMAND);
        /* No encoder leaves one of these. */
        looks_typed |= byte && strchr("%^&=|[]", byte);
        buffer_add_byte(code, byte == '+' && plus_is_space ? ' ' : byte);
        at++;
    }
    if (may_be_commands && looks_typed)
        guess(arguments, GUESS_PERCENT_IS_ESCAPE);
}

void query_read(struct arguments *arguments, struct span query)
{
    struct buffer plain = {0};
    size_t raw_size = query.size;
    if (span_find(query, ";")) {
        entities_decode(&plain, query);
        query = buffer_span(&plain);
    }
    struct span code = {0};
    for (struct span rest = query; rest.size;) {
        if (span_starts_with(rest, "code=")) {
            rest = span_after(rest, strlen("code="));
            struct span value = cut_code(arguments, &rest);
            code = arguments_slot(arguments, span_of("code")) ? value : code;
            continue;
        }
        struct span value = span_cut(&rest, '&'), name = span_cut(&value, '=');
        struct buffer *slot = arguments_slot(arguments, name);
        if (slot)
            url_decode(slot, value, true);
    }
    if (code.data) /* Decoded last, since `lang` may follow it. */
        decode_code(arguments, code, &arguments->values[PARAM_CODE]);
    if (plain.size < raw_size && plain.size && code.data && strcspn(code.data, "&<>") < code.size)
        guess(arguments, GUESS_ENTITIES);
    arguments->values[PARAM_CODE].failed |= plain.failed;
    buffer_free(&plain);
}

bool path_segments_read(struct arguments *arguments, struct span segments, struct error *err)
{
    while (segments.size) {
        struct span value = span_cut(&segments, '/'), name = span_cut(&value, '-');
        if (!value.data)
            return error_bad_parameter(
                err, "path", "A parameter in a path is name-value, such as size-128, not \"%.*s\".",
                SPAN_ARGS(text_head(name, 40)));
        struct buffer *slot = arguments_slot(arguments, name);
        if (slot)
            url_decode(slot, value, false);
    }
    return true;
}

bool query_find(struct span query, const char *name, struct buffer *value)
{
    while (query.size) {
        struct span pair = span_cut(&query, '&');
        if (span_is(span_cut(&pair, '='), name)) {
            url_decode(value, pair, true);
            return true;
        }
    }
    return false;
}
