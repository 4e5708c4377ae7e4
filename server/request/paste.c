#include "server/request/paste.h"

#include "core/base/text.h"
#include "core/languages/languages.h"
#include "server/request/guesses.h"
#include "server/request/link.h"
#include "server/request/query.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_ENTITY_BYTES = 10, MAX_NESTING = 3 };
/* This runs on an HTTP thread, and no text that is longer could be made to fit. */
enum { MAX_CLEANED_BYTES = 256 << 10 };

static bool ends_with(struct span text, const char *end)
{
    size_t size = strlen(end);
    return text.size >= size && memcmp(text.data + text.size - size, end, size) == 0;
}

/* A space for any kind of space, nothing for one of no width, and otherwise NULL. */
static const char *space_for(uint32_t point)
{
    if (point == 0xa0 || (point >= 0x2000 && point <= 0x200a) || point == 0x202f ||
        point == 0x205f || point == 0x3000)
        return " ";
    return point == 0xad || (point >= 0x200b && point <= 0x200d) || point == 0x2060 ||
                   point == 0xfeff
               ? ""
               : NULL;
}

struct span paste_trim(struct span text)
{
    struct span kept = {text.data, 0};
    if (text.size > MAX_CLEANED_BYTES)
        return span_trim(text);
    while (text.size) {
        const char *start = text.data;
        uint32_t point = utf8_take(&text);
        if (point < 0x80 ? isspace((int)point) : space_for(point) != NULL)
            continue;
        kept.data = kept.size ? kept.data : start;
        kept.size = (size_t)(text.data - kept.data);
    }
    return kept;
}

/* A tag is a language's name, or another word that could not be code. */
static bool is_tag(struct span word, bool has_own_line, struct span *lang)
{
    for (const struct language *const *language = languages; *language; language++)
        if (span_is_caseless(word, (*language)->name) ||
            span_is_caseless(word, (*language)->title)) {
            *lang = span_of((*language)->name);
            return true;
        }
    bool is_word = true, has_foreign_letter = false;
    for (size_t i = 0; i < word.size; i++) {
        is_word &= isalpha((unsigned char)word.data[i]) != 0;
        has_foreign_letter |=
            !strchr(default_language->commands, toupper((unsigned char)word.data[i]));
    }
    return span_is(word, "txt") || span_is(word, "text") ||
           (has_own_line && is_word && (has_foreign_letter || span_is(word, "c")));
}

struct span paste_without_fence(struct span text, struct span *lang, unsigned *guesses)
{
    struct span inside = paste_trim(text);
    bool is_fence = span_starts_with(inside, "```") || span_starts_with(inside, "~~~");
    if (!is_fence && !span_starts_with(inside, "`"))
        return text;
    char mark = inside.data[0];
    while (inside.size && inside.data[0] == mark)
        inside = span_after(inside, 1);
    while (inside.size && inside.data[inside.size - 1] == mark)
        inside.size--;
    bool touches_fence = inside.size && !isspace((unsigned char)inside.data[0]);
    inside = span_trim(inside);
    *guesses |= GUESS_BIT(GUESS_FENCE);
    struct span word = {inside.data, 0};
    while (word.size < inside.size && !isspace((unsigned char)inside.data[word.size]))
        word.size++;
    bool has_own_line =
        touches_fence && word.size < inside.size && strchr("\r\n", inside.data[word.size]);
    return is_fence && word.size < inside.size && is_tag(word, has_own_line, lang)
               ? span_trim(span_after(inside, word.size))
               : inside;
}

/* `!` and `;` may end code that stands raw in a link, and anything may end console input. */
static struct span without_closing_punctuation(struct span text)
{
    const char *input = span_find(text, "input=");
    if (input && strcspn(input, "&)>\"'") >= (size_t)(text.data + text.size - input))
        return text;
    const char *marks = span_find(text, "code=") ? ".,:?" : ".,:?!;";
    while (text.size && text.data[text.size - 1] && strchr(marks, text.data[text.size - 1]))
        text.size--;
    return text;
}

/* Takes off one pair of marks, or a closing bracket that has no partner. */
static struct span without_marks(struct span text)
{
    static const char *const pairs[][2] = {
        {"<", ">"},           {"&lt;", "&gt;"},     {"&lt;", "&gt"}, {"(", ")"},
        {"[", "]"},           {"\"", "\""},         {"'", "'"},      {"\u201c", "\u201d"},
        {"\u2018", "\u2019"}, {"\u00ab", "\u00bb"}, {"**", "**"}};
    const char *target =
        span_starts_with(text, "[") || span_starts_with(text, "![") ? span_find(text, "](") : NULL;
    if (target && ends_with(text, ")")) { /* Markdown. In a linked picture, the link is the last. */
        for (const char *later = target; later;
             later = span_find(span_after(text, (size_t)(target + 1 - text.data)), "]("))
            target = later;
        return span_after(text, (size_t)(target + 1 - text.data));
    }
    for (int i = 0; i < COUNT_OF(pairs); i++) {
        size_t open = strlen(pairs[i][0]), close = strlen(pairs[i][1]);
        if (text.size < open + close || !span_starts_with(text, pairs[i][0]) ||
            !ends_with(text, pairs[i][1]))
            continue;
        struct span inside = {text.data + open, text.size - open - close};
        return i == 0 && !span_find(inside, "code=") ? span_cut(&inside, '|')
                                                     : inside; /* Slack's <url|label> */
    }
    if (ends_with(text, ")") && !span_find(text, "("))
        text.size--;
    return text;
}

struct span paste_find_link(struct span text, unsigned *guesses)
{
    struct span whole = paste_trim(text), link = whole;
    for (int depth = 0; depth <= MAX_NESTING; depth++)
        link = span_trim(without_marks(without_closing_punctuation(link)));
    if (!link_is_whole(link))
        return (struct span){0};
    if (link.size < whole.size)
        *guesses |= GUESS_BIT(GUESS_AROUND_LINK);
    return link;
}

static bool is_command(const struct language *language, int byte)
{
    return byte > 0 && byte < 128 && strchr(language->commands, toupper(byte));
}

/* An encoder leaves no % bare, and some escape must be one that cannot be code as it stands. In ix
 * that is the one for `>`, with which every program stores. */
static bool is_escaped_twice(struct span text, const struct language *language)
{
    bool has_proof = false;
    for (size_t at = 0; at < text.size; at++) {
        if (text.data[at] != '%')
            continue;
        int byte = at + 2 < text.size ? hex_byte(text.data + at + 1) : -1;
        if (byte < 0)
            return false;
        size_t digits = at + 1; /* Past any further escapes of the % itself. */
        while (byte == '%' && digits + 3 < text.size && hex_byte(text.data + digits + 2) >= 0) {
            digits += 2;
            byte = hex_byte(text.data + digits);
        }
        bool could_be_code = language->commands && is_command(language, '%') &&
                             is_command(language, text.data[digits + 1]);
        has_proof |=
            language->commands ? is_command(language, byte) && !could_be_code : byte == '>';
    }
    return has_proof && (language->commands || !span_find(text, ">"));
}

void paste_unescape_link(struct buffer *text, unsigned *guesses)
{
    struct span link = span_trim(buffer_span(text));
    struct span start = {link.data, MIN(link.size, strlen("https%3A%2F"))};
    if (!span_starts_with(start, "http") ||
        !(span_find(start, "%3A%2F") || span_find(start, "%3a%2f")))
        return;
    struct buffer plain = {0};
    url_decode(&plain, link, false);
    buffer_free(text);
    *text = plain;
    *guesses |= GUESS_BIT(GUESS_ESCAPED_TWICE);
}

/* The character that stands between an entity's & and its semicolon, or 0. */
static uint32_t entity_named(struct span name)
{
    static const struct {
        const char *name;
        uint32_t point;
    } entities[] = {{"amp", '&'},  {"lt", '<'},     {"gt", '>'},     {"quot", '"'},  {"apos", '\''},
                    {"nbsp", ' '}, {"times", '*'},  {"divide", '/'}, {"minus", '-'}, {"ndash", '-'},
                    {"plus", '+'}, {"equals", '='}, {"percnt", '%'}, {"hat", '^'},   {"circ", '^'},
                    {"vert", '|'}, {"lbrack", '['}, {"rbrack", ']'}};
    for (int i = 0; i < COUNT_OF(entities); i++)
        if (span_is_caseless(name, entities[i].name))
            return entities[i].point;
    bool is_hex = span_starts_with(name, "#x") || span_starts_with(name, "#X");
    const char *digits = name.data + (is_hex ? 2 : 1);
    if (!span_starts_with(name, "#") || !isxdigit((unsigned char)*digits))
        return 0;
    char *end;
    unsigned long point = strtoul(digits, &end, is_hex ? 16 : 10);
    return end == name.data + name.size && point < 0x110000 ? (uint32_t)point : 0;
}

/* Moves past a name and its semicolon, which follow a &, and returns their character. Otherwise
 * returns the &. */
static uint32_t take_entity(struct span *text)
{
    const char *end = memchr(text->data, ';', MIN(text->size, MAX_ENTITY_BYTES));
    uint32_t point = end ? entity_named((struct span){text->data, (size_t)(end - text->data)}) : 0;
    if (point)
        *text = span_after(*text, (size_t)(end + 1 - text->data));
    return point ? point : '&';
}

static const char *dash_for(uint32_t point)
{
    if (point == 0x2014 || point == 0x2015) /* What editors make of two hyphens. */
        return "--";
    return (point >= 0x2010 && point <= 0x2013) || point == 0x2212 || point == 0xfe63 ||
                   point == 0x2796
               ? "-"
               : NULL;
}

static bool is_greek_or_cyrillic(uint32_t point)
{
    return point >= 0x370 && point < 0x530;
}

/* The ASCII character that this looks like, or 0. */
static int look_alike_of(uint32_t point)
{
    static const char *const rows[] = {
        "*\u00d7\u2715\u2716\u2217\u22c5\u00b7\u204e\u2731\ufe61",
        "/\u00f7\u2215\u2044\u2797",
        "^\u02c6\u0302\u2038\u2303\u2227",
        "+\u2795\ufe62",
        "%\u066a\ufe6a",
        "&\ufe60",
        "=\ufe66",
        "!\u01c3\u2757",
        "|\u2223\u2502\u00a6\u01c0",
        "<\u2039\u02c2\u27e8\u3008\ufe64",
        ">\u203a\u02c3\u27e9\u3009\ufe65",
        "[\u3010\u27e6",
        "]\u3011\u27e7",
        "X\u0425\u0445\u03a7",
        "Y\u0423\u0443\u03a5\u04ae",
        "T\u0422\u03a4",
        "N\u039d",
        "C\u0421\u0441\u03f9",
        "P\u0420\u0440\u03a1",
        "M\u041c\u039c",
        "S\u0405\u0455",
    };
    if (point >= 0xff01 && point <= 0xff5e) /* Full-width forms. */
        return (int)(point - 0xff01) + '!';
    if (point >= 0x1d400 &&
        point <= 0x1d6a3) /* Mathematical letters, in alphabets of both cases. */
        return (int)(point - 0x1d400) % 26 + 'A';
    if (point >= 0x1d7ce && point <= 0x1d7ff)
        return (int)(point - 0x1d7ce) % 10 + '0';
    for (int i = 0; point >= 0x80 && i < COUNT_OF(rows); i++)
        for (struct span rest = span_of(rows[i] + 1); rest.size;)
            if (utf8_take(&rest) == point)
                return rows[i][0];
    return 0;
}

/* Then its letters are words beside the program, and not commands typed on another keyboard. */
static bool has_greek_or_cyrillic_words(struct span text)
{
    while (text.size) {
        uint32_t point = utf8_take(&text);
        if (is_greek_or_cyrillic(point) && !look_alike_of(point))
            return true;
    }
    return false;
}

struct cleaner {
    struct buffer *out;
    const struct language *language;
    bool reads_dashes, reads_foreign_letters;
    unsigned *guesses;
};

/* Returns false, adding nothing, if the character has no plainer form. */
static bool add_plainer(const struct cleaner *cleaner, uint32_t point)
{
    const struct language *language = cleaner->language;
    const char *space = space_for(point), *dash = cleaner->reads_dashes ? dash_for(point) : NULL;
    if (space || dash) {
        buffer_add_string(cleaner->out, space ? space : dash);
        *cleaner->guesses |= GUESS_BIT(space ? GUESS_INVISIBLES : GUESS_DASHES);
        return true;
    }
    /* A language with no list of commands drops nothing, so it can refuse a foreign character
     * itself. */
    bool may_be_command =
        language->commands && (cleaner->reads_foreign_letters || !is_greek_or_cyrillic(point));
    int plain = may_be_command ? look_alike_of(point) : 0;
    if (!plain || !is_command(language, plain))
        return false;
    buffer_add_byte(cleaner->out, plain);
    *cleaner->guesses |= GUESS_BIT(GUESS_LOOK_ALIKES);
    return true;
}

static void add_cleaned(const struct cleaner *cleaner, struct span text)
{
    bool in_comment = false;
    while (text.size) {
        const char *start = text.data;
        uint32_t point = utf8_take(&text);
        struct span character = {start, (size_t)(text.data - start)};
        for (int depth = 0; point == '&' && !in_comment && depth < MAX_NESTING; depth++)
            point = take_entity(&text);
        bool is_entity = text.data > start + character.size;
        if (is_entity)
            *cleaner->guesses |= GUESS_BIT(GUESS_ENTITIES);
        in_comment = !cleaner->language->commands && point != '\n' && (in_comment || point == '#');
        if (point >= 0x80 && !in_comment && add_plainer(cleaner, point))
            continue;
        if (is_entity)
            utf8_add(cleaner->out, point);
        else
            buffer_add_span(cleaner->out, character);
    }
}

void paste_add_plain(struct buffer *out, struct span text, const struct language *language,
                     bool is_verbatim, unsigned *guesses)
{
    if (language->code_is_picture || text.size > MAX_CLEANED_BYTES) {
        buffer_add_span(out, text);
        return;
    }
    struct buffer unescaped = {0};
    for (int depth = 0; depth < MAX_NESTING && is_escaped_twice(text, language); depth++) {
        struct buffer again = {0};
        url_decode(&again, text, false);
        buffer_free(&unescaped);
        unescaped = again;
        text = buffer_span(&unescaped);
        *guesses |= GUESS_BIT(GUESS_ESCAPED_TWICE);
    }
    /* A language that drops unknown characters would lose a typeset minus without a word. */
    bool reads_dashes = language->commands ? is_command(language, '-') : !is_verbatim;
    add_cleaned(
        &(struct cleaner){out, language, reads_dashes, !has_greek_or_cyrillic_words(text), guesses},
        text);
    out->failed |= unescaped.failed;
    buffer_free(&unescaped);
}
