#include "server/request/multipart.h"

#include <stdio.h>
#include <string.h>

enum { MAX_BOUNDARY = 70, MAX_PARTS = 100, MAX_HEADER_BYTES = 4096 };

/* Finds `name=value` or `name="value"` among a header's options. Absent if it is not there. */
static struct span find_option(struct span header, const char *name)
{
    for (span_cut(&header, ';'); header.size;) {
        struct span key = span_trim(span_cut(&header, '=')), value;
        if (span_starts_with(header, "\"")) {
            header = span_after(header, 1);
            value = span_cut(&header, '"');
            span_cut(&header, ';');
        } else {
            value = span_trim(span_cut(&header, ';'));
        }
        if (span_is_caseless(key, name))
            return value;
    }
    return (struct span){0};
}

/* Moves `rest` past `marker`, and returns what stood before it, or an absent span. */
static struct span take_until(struct span *rest, const char *marker)
{
    const char *found = span_find(*rest, marker);
    if (!found)
        return (struct span){0};
    struct span before = {rest->data, (size_t)(found - rest->data)};
    *rest = span_after(*rest, before.size + strlen(marker));
    return before;
}

bool multipart_open(struct multipart *reader, struct span content_type, struct span body,
                    struct error *err)
{
    struct span boundary = find_option(content_type, "boundary");
    if (!boundary.size || boundary.size > MAX_BOUNDARY)
        return error_bad_parameter(err, "body", "The multipart form has no usable boundary.");
    *reader = (struct multipart){.rest = body};
    snprintf(reader->delimiter, sizeof reader->delimiter, "\r\n--%.*s", SPAN_ARGS(boundary));
    /* The first delimiter may stand at the very start, with no line end before it. */
    if (!take_until(&reader->rest, reader->delimiter + 2).data)
        return error_bad_parameter(err, "body", "The multipart form does not hold its boundary.");
    return true;
}

bool multipart_next(struct multipart *reader, struct form_part *part)
{
    reader->finished = span_starts_with(reader->rest, "--");
    if (reader->finished || ++reader->parts > MAX_PARTS)
        return false;
    struct span headers = take_until(&reader->rest, "\r\n\r\n");
    if (!headers.data || headers.size > MAX_HEADER_BYTES)
        return false;
    *part = (struct form_part){.content = take_until(&reader->rest, reader->delimiter)};
    while (headers.size) {
        struct span line = span_trim(span_cut(&headers, '\n'));
        if (span_is_caseless(span_cut(&line, ':'), "content-disposition")) {
            part->name = find_option(line, "name");
            part->is_file = find_option(line, "filename").data;
        }
    }
    return part->content.data;
}
