#include "server/gallery/labels.h"

#include "core/base/text.h"

#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

static bool has_control_character(struct span text, const char *allowed)
{
    while (text.size) {
        uint32_t point = utf8_take(&text);
        if (point < ' ' ? !strchr(allowed, (int)point) : point >= 0x7f && point < 0xa0)
            return true;
    }
    return false;
}

static bool refuse_lines(const char *name, struct error *err)
{
    return error_bad_parameter(err, name, "The %s must be one line of UTF-8 text.", name);
}

static bool check_string(const char *name, struct span text, struct error *err)
{
    return text.data || error_bad_parameter(err, name, "The %s must be a string.", name);
}

static bool check_length(const char *name, struct span text, int most, struct error *err)
{
    return utf8_count(text) <= (size_t)most ||
           error_bad_parameter(err, name, "The %s has %zu characters; the limit is %d.", name,
                               utf8_count(text), most);
}

/* `out` has been checked. */
static bool make_fit_to_show(struct buffer *out, const char *name, struct error *err)
{
    if (out->size && text_is_blank(buffer_span(out)))
        return error_bad_parameter(err, name, "The %s has only invisible characters.", name);
    struct buffer shown = {0};
    text_add_without_bidi_controls(&shown, buffer_span(out));
    buffer_set(out, span_trim(buffer_span(&shown)));
    out->failed |= shown.failed;
    buffer_free(&shown);
    return true;
}

bool label_read_line(struct buffer *out, const char *name, struct span text, int most,
                     struct error *err)
{
    if (!check_string(name, text, err))
        return false;
    text = span_trim(text);
    if (!text_is_valid(text) || has_control_character(text, ""))
        return refuse_lines(name, err);
    buffer_set(out, text);
    return check_length(name, text, most, err);
}

bool label_read_shown_line(struct buffer *out, const char *name, struct span text, int most,
                           struct error *err)
{
    if (!label_read_line(out, name, text, most, err))
        return false;
    /* Unicode's line and paragraph separators. A stored demo may have them. */
    if (span_find(text, "\u2028") || span_find(text, "\u2029"))
        return refuse_lines(name, err);
    return make_fit_to_show(out, name, err);
}

bool label_read_paragraphs(struct buffer *out, const char *name, struct span text, int most,
                           struct error *err)
{
    if (!check_string(name, text, err))
        return false;
    if (!text_is_valid(text) || has_control_character(text, "\n\r\t"))
        return error_bad_parameter(err, name,
                                   "The %s must be UTF-8 text, with no control characters.", name);
    buffer_truncate(out, 0);
    text_add_file(out, span_trim(text)); /* For its line ends. */
    return check_length(name, buffer_span(out), most, err) && make_fit_to_show(out, name, err);
}

/* Unicode's NFKC_Casefold, and then one space for each run of them, and no other blank. */
void label_add_key(struct buffer *out, struct span name)
{
    utf8proc_uint8_t *folded = NULL;
    utf8proc_ssize_t size = utf8proc_map(
        (const utf8proc_uint8_t *)name.data, (utf8proc_ssize_t)name.size, &folded,
        UTF8PROC_STABLE | UTF8PROC_COMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD | UTF8PROC_IGNORE);
    out->failed |= size == UTF8PROC_ERROR_NOMEM;
    size_t start = out->size;
    bool after_space = false;
    for (struct span rest = {(char *)folded, (size_t)MAX(size, 0)}; rest.size;) {
        struct span character = {rest.data, utf8_length(rest)};
        after_space |= utf8_take(&rest) == ' ';
        if (text_is_blank(character))
            continue;
        buffer_add_string(out, after_space && out->size > start ? " " : "");
        buffer_add_span(out, character);
        after_space = false;
    }
    free(folded);
}

void label_add_tag(struct buffer *out, struct span tag)
{
    struct buffer key = {0};
    label_add_key(&key, tag);
    for (size_t at = strspn(buffer_span(&key).data, "# "); at < key.size; at++)
        buffer_add_byte(out, strchr(" ,", key.data[at]) ? '-' : key.data[at]);
    out->failed |= key.failed;
    buffer_free(&key);
}

static bool add_new_tag(struct buffer *tags, struct span text, struct error *err)
{
    struct buffer line = {0}, tag = {0};
    bool ok = label_read_line(&line, "tag", text, MAX_TAG + 1, err); /* It may have a #. */
    label_add_tag(&tag, buffer_span(&line));
    ok = ok && check_length("tag", buffer_span(&tag), MAX_TAG, err);
    int count = 0;
    bool is_new = ok && tag.size;
    for (struct span rest = buffer_span(tags); rest.size; count++)
        is_new &= !span_equals(span_cut(&rest, ' '), buffer_span(&tag));
    if (is_new && count == MAX_TAGS)
        ok = error_bad_parameter(err, "tags", "A demo may have %d tags.", MAX_TAGS);
    else if (is_new)
        buffer_printf(tags, "%s%s", count ? " " : "", tag.data);
    tags->failed |= line.failed || tag.failed;
    buffer_free(&line);
    buffer_free(&tag);
    if (!ok)
        err->parameter = "tags";
    return ok;
}

bool label_read_tags(struct buffer *out, const cJSON *tags, struct error *err)
{
    buffer_truncate(out, 0);
    if (!cJSON_IsArray(tags) && !cJSON_IsString(tags))
        return error_bad_parameter(err, "tags", "tags must be a list of strings.");
    for (const cJSON *tag = tags->child; tag; tag = tag->next)
        if (!add_new_tag(out, span_of(cJSON_GetStringValue(tag)), err))
            return false;
    for (const char *rest = cJSON_IsString(tags) ? tags->valuestring : ""; *rest;) {
        size_t size = strcspn(rest, " ,");
        if (size && !add_new_tag(out, (struct span){rest, size}, err))
            return false;
        rest += MAX(size, 1);
    }
    return true;
}
