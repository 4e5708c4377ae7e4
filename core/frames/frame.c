#include "core/frames/frame.h"

#include <stdbool.h>
#include <string.h>

static size_t frame_pixel_size(const struct frame *frame)
{
    return frame->indices ? sizeof *frame->indices : sizeof *frame->colours;
}

const void *frame_row(const struct frame *frame, struct rect rect, int row)
{
    size_t pixel = (size_t)(rect.top + row) * (size_t)frame->width + (size_t)rect.left;
    return frame->indices ? (const void *)(frame->indices + pixel) : frame->colours + pixel;
}

static bool same_run(const struct frame *a, const struct frame *b, int left, int top, int width)
{
    struct rect run = {left, top, width, 1};
    return !memcmp(frame_row(a, run, 0), frame_row(b, run, 0), (size_t)width * frame_pixel_size(a));
}

/* How many pixels at one end of a row are the same, up to `most`. A binary search. */
static int same_margin(const struct frame *a, const struct frame *b, int y, int most, bool at_right)
{
    int same = 0, different = most + 1;
    for (int width = most; same + 1 < different; width = (same + different) / 2)
        if (same_run(a, b, at_right ? a->width - width : 0, y, width))
            same = width;
        else
            different = width;
    return same;
}

struct rect frame_changes(const struct frame *frame, const struct frame *previous)
{
    int width = frame->width, top = 0, bottom = frame->height;
    if (!previous)
        return (struct rect){0, 0, width, bottom};
    while (top < bottom && same_run(frame, previous, 0, top, width))
        top++;
    if (top == bottom)
        return (struct rect){0, 0, 1, 1};
    while (same_run(frame, previous, 0, bottom - 1, width))
        bottom--;

    /* The unchanged margins only shrink, and most rows confirm them with one comparison each. */
    int left = width, right = width;
    for (int y = top; y < bottom && (left || right); y++) {
        left = same_margin(frame, previous, y, left, false);
        right = same_margin(frame, previous, y, right, true);
    }
    return (struct rect){left, top, width - left - right, bottom - top};
}

void widen_row(uint8_t *out, const uint8_t *row, int width, size_t pixel_size, int scale)
{
    /* Eight copies are one store, and the next pixel overwrites those that are too many. */
    for (int x = 0; x < width; x++, row += pixel_size, out += pixel_size * (size_t)scale)
        if (pixel_size == 1)
            memset(out, *row, 8);
        else
            for (size_t copy = 0; copy < 8; copy++)
                memcpy(out + 4 * copy, row, 4);
}
