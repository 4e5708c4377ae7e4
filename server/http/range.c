#include "server/http/range.h"

#include <ctype.h>
#include <stdint.h>

/* A number too large to hold is past any file's end, and is read as that. */
static bool read_position(struct span text, size_t *position)
{
    *position = 0;
    for (size_t i = 0; i < text.size; i++) {
        if (!isdigit((unsigned char)text.data[i]))
            return false;
        *position = MIN(*position, SIZE_MAX / 16) * 10 + (size_t)(text.data[i] - '0');
    }
    return true;
}

enum range_verdict range_apply(struct span header, struct span *bytes)
{
    if (!header.data || !span_is_caseless(span_cut(&header, '='), "bytes") || !header.data)
        return RANGE_WHOLE;
    struct span to = span_trim(header), from = span_cut(&to, '-');
    size_t first, last;
    if (!to.data || (!from.size && !to.size) || !read_position(from, &first) ||
        !read_position(to, &last))
        return RANGE_WHOLE;
    if (from.size && to.size && last < first)
        return RANGE_WHOLE;
    size_t end = from.size && to.size ? MIN(last + 1, bytes->size) : bytes->size;
    if (!from.size) /* "-N" is the last N. */
        first = bytes->size - MIN(last, bytes->size);
    if (first >= bytes->size)
        return RANGE_UNSATISFIABLE;
    *bytes = (struct span){bytes->data + first, end - first};
    return RANGE_PART;
}
