#include "core/frames/conversion.h"

#include <string.h>

static bool shrinks(const struct conversion *conversion)
{
    return conversion->shown.width < conversion->original->width ||
           conversion->shown.height < conversion->original->height;
}

bool conversion_plan(struct conversion *conversion, const struct drawing *original,
                     struct dimensions size, bool merges_colours)
{
    *conversion = (struct conversion){.original = original, .shown = *original};
    struct palette *palette = &conversion->shown.palette;
    conversion->shown.width = size.width;
    conversion->shown.height = size.height;
    palette->count = 0;
    if (shrinks(conversion)) /* Averages are in no palette. */
        return true;
    for (int index = 0; index < original->palette.count; index++) {
        uint32_t colour = original->palette.colours[index];
        int equal = merges_colours ? 0 : index;
        while (equal < palette->count && palette->colours[equal] != colour)
            equal++;
        if (equal == palette->count)
            palette->colours[palette->count++] = colour;
        conversion->merged[index] = (uint8_t)equal;
    }
    return palette->count < original->palette.count || size.width != original->width ||
           size.height != original->height;
}

static bool shrink(const struct frame *from, const struct palette *palette, struct frame *to,
                   struct render_context *ctx, struct error *err)
{
    uint32_t *row = render_alloc(ctx, (size_t)from->width * sizeof *row, err);
    struct shrinker *shrinker =
        row ? shrinker_new((struct dimensions){from->width, from->height},
                           (struct dimensions){to->width, to->height}, to->colours, ctx, err)
            : NULL;
    bool ok = shrinker != NULL;
    for (size_t pixel = 0; ok && pixel < frame_pixels(from);) {
        for (int x = 0; x < from->width; x++)
            row[x] = frame_colour(from, palette, pixel++);
        shrinker_add_row(shrinker, row);
    }
    render_free(shrinker);
    render_free(row);
    return ok;
}

/* The source pixel under the middle of a result pixel. */
static size_t nearest(int at, int from, int to)
{
    return (size_t)((2 * (int64_t)at + 1) * from / (2 * (int64_t)to));
}

static void enlarge(const struct conversion *conversion, const struct frame *from, struct frame *to)
{
    size_t width = (size_t)to->width;
    for (int y = 0; y < to->height; y++) {
        size_t source_y = nearest(y, from->height, to->height), start = (size_t)y * width;
        bool repeats = y > 0 && source_y == nearest(y - 1, from->height, to->height);
        if (repeats && to->indices)
            memcpy(to->indices + start, to->indices + start - width, width);
        else if (repeats)
            memcpy(to->colours + start, to->colours + start - width, width * sizeof(uint32_t));
        /* nearest() for each x, without dividing: Bresenham's algorithm. */
        size_t pixel = source_y * (size_t)from->width;
        int remainder = from->width;
        for (size_t x = 0; !repeats && x < width; x++) {
            if (to->indices)
                to->indices[start + x] = conversion->merged[from->indices[pixel]];
            else
                to->colours[start + x] = from->colours[pixel];
            remainder += 2 * from->width;
            if (remainder >= 2 * to->width) {
                remainder -= 2 * to->width;
                pixel++;
            }
        }
    }
}

bool conversion_apply(const struct conversion *conversion, const struct frame *from,
                      struct frame *to, struct render_context *ctx, struct error *err)
{
    if (shrinks(conversion))
        return shrink(from, &conversion->original->palette, to, ctx, err);
    size_t pixels = frame_pixels(from);
    if (pixels < frame_pixels(to)) {
        enlarge(conversion, from, to);
        return true;
    }
    if (from->colours) {
        memcpy(to->colours, from->colours, pixels * sizeof *to->colours);
        return true;
    }
    const uint8_t *restrict indices = from->indices;
    uint8_t *restrict merged = to->indices;
    for (size_t i = 0; i < pixels; i++)
        merged[i] = conversion->merged[indices[i]];
    return true;
}

struct dimensions result_dimensions(struct dimensions drawn, const struct render_options *options)
{
    if (options->size)
        return dimensions_with_longer_side(drawn, options->size);
    int longer = MAX(drawn.width, drawn.height);
    int factor = MAX(options->scale, (options->least_size + longer - 1) / longer);
    return (struct dimensions){drawn.width * factor, drawn.height * factor};
}
