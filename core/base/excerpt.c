#include "core/base/excerpt.h"

#include "core/base/text.h"

#include <ctype.h>
#include <string.h>

struct excerpt excerpt_around(struct span code, int position, int width)
{
    struct span line = span_cut(&code, '\n');
    int mark = position - 1, length = (int)utf8_count(line);
    while (length < mark && code.data) {
        mark -= length + 1;
        line = span_cut(&code, '\n');
        length = (int)utf8_count(line);
    }
    mark = MAX(0, MIN(mark, length));
    int first = MAX(0, MIN(mark - width / 2, length - width)), count = MIN(length - first, width);

    struct excerpt excerpt = {.mark = mark - first};
    for (int i = 0; i < first + count; i++) {
        int byte = (unsigned char)line.data[0];
        if (i >= first)
            excerpt.text[i - first] = (char)(isprint(byte) ? byte : isspace(byte) ? ' ' : '?');
        utf8_take(&line);
    }
    if (first)
        memset(excerpt.text, '.', 3);
    if (first + count < length)
        memset(excerpt.text + count - 3, '.', 3);
    return excerpt;
}
