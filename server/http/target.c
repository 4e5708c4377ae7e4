#include "server/http/target.h"

#include "core/base/text.h"

#include <ctype.h>
#include <string.h>

/* Moves `rest` past "http://host:port", if it starts so, and returns "host:port". */
static struct span take_authority(struct span *rest)
{
    struct span after = *rest, scheme = span_cut(&after, ':');
    if (!span_starts_with(after, "//") ||
        !(span_is_caseless(scheme, "http") || span_is_caseless(scheme, "https")))
        return (struct span){0};
    after = span_after(after, strlen("//"));
    struct span authority = {after.data, strcspn(after.data, "/?")};
    *rest = span_after(after, authority.size);
    return authority;
}

static size_t decode_path(char *path, size_t size)
{
    size_t decoded = 0;
    for (size_t at = 0; at < size; at++) {
        uint8_t byte;
        bool is_escape = path[at] == '%' && at + 2 < size &&
                         hex_decode((struct span){path + at + 1, 2}, &byte, 1);
        if (is_escape && byte != '/' && !iscntrl(byte))
            at += 2;
        else
            byte = (uint8_t)path[at];
        path[decoded++] = (char)byte;
    }
    return decoded;
}

struct target target_parse(struct buffer *text)
{
    struct target target = {.query = buffer_span(text)};
    target.authority = take_authority(&target.query);
    target.path = span_cut(&target.query, '?');
    if (target.path.size)
        target.path.size =
            decode_path(text->data + (target.path.data - text->data), target.path.size);
    else
        target.path = span_of("/");
    return target;
}
