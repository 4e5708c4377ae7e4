#include "server/pages/template.h"

#include "core/base/text.h"
#include "server/pages/assets.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

static int find(const struct fields *fields, struct span name)
{
    int at = 0;
    while (at < fields->count && !span_is(name, fields->names[at]))
        at++;
    return at;
}

struct buffer *field(struct fields *fields, const char *name)
{
    int at = find(fields, span_of(name));
    assert(at < MAX_FIELDS);
    if (at == fields->count)
        fields->names[fields->count++] = name;
    return &fields->values[at];
}

void fields_free(struct fields *fields)
{
    while (fields->count)
        buffer_free(&fields->values[--fields->count]);
}

/* XML has no way to write these, even escaped. */
static bool is_unwritable(struct span character)
{
    unsigned char byte = (unsigned char)character.data[0];
    return (byte < ' ' && byte != '\n' && byte != '\t') || span_is(character, "\xef\xbf\xbe") ||
           span_is(character, "\xef\xbf\xbf");
}

/* Adds any bytes as text that is safe in an element or a quoted attribute. */
static void markup_escape(struct buffer *out, struct span text)
{
    static const char specials[] = "&<>\"'\r";
    static const char *const entities[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;", "&#13;"};
    while (text.size) {
        struct span character = {text.data, utf8_length(text)};
        const char *special = memchr(specials, text.data[0], sizeof specials - 1);
        if (special)
            buffer_add_string(out, entities[special - specials]);
        else
            buffer_add_span(out, !character.size || is_unwritable(character) ? span_of("\ufffd")
                                                                             : character);
        text = span_after(text, MAX(character.size, 1));
    }
}

/* Returns where the template goes on. */
static const char *fill_tag(struct buffer *out, const char *tag, const struct fields *fields)
{
    const char *end = strstr(tag, "}}"), *start = tag + strspn(tag, "&?^/");
    assert(end);
    struct span name = {start, (size_t)(end - start)};
    int at = find(fields, name);
    const struct buffer *value = at < fields->count ? &fields->values[at] : &(struct buffer){0};
    out->failed |= value->failed;
    if (tag == start) {
        markup_escape(out, buffer_span(value));
    } else if (*tag == '&') {
        buffer_add_span(out, buffer_span(value));
    } else if ((*tag == '?' && !value->size) || (*tag == '^' && value->size)) {
        char closer[64];
        snprintf(closer, sizeof closer, "{{/%.*s}}", SPAN_ARGS(name));
        return strstr(end, closer);
    }
    return end + 2;
}

void template_fill(struct buffer *out, const char *name, const struct fields *fields)
{
    char path[64];
    snprintf(path, sizeof path, "templates/%s", name);
    const struct asset *asset = asset_find(span_of(path));
    assert(asset);
    const char *rest = asset->bytes.data;
    for (const char *tag; (tag = strstr(rest, "{{"));) {
        buffer_add(out, rest, (size_t)(tag - rest));
        rest = fill_tag(out, tag + 2, fields);
        assert(rest);
    }
    buffer_add_string(out, rest);
}
