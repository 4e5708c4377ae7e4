#include "core/languages/floater/field.h"

#include <string.h>

void field_init(struct field *field, struct picture *picture)
{
    *field = (struct field){picture->width, picture->height, picture->width, picture->height,
                            (void *)picture->rgba};
    picture->rgba = NULL;
    for (size_t i = 0; i < (size_t)field->width * (size_t)field->height; i++) {
        uint32_t colour = field->cells[i] & ~OPAQUE;
        /* A run of one colour has its group worked out once. */
        bool repeats = i > 0 && colour == (field->cells[i - 1] & ~OPAQUE);
        field->cells[i] = repeats ? field->cells[i - 1] : cell_of_colour(colour);
    }
}

static int greatest_common_divisor(int a, int b)
{
    while (b) {
        int remainder = a % b;
        a = b;
        b = remainder;
    }
    return a;
}

/* It divides the place of every edge between two groups. */
int field_enlargement(const struct field *field)
{
    enum { LEAST_EDGES = 8 }; /* A few may line up by chance. */
    int factor = greatest_common_divisor(field->width, field->height), edges = 0;
    for (int y = 0; y < field->height && factor > 1; y++)
        for (int x = 0; x < field->width && factor > 1; x++) {
            enum group group = field_group(field, x, y);
            bool edge_at_left = x > 0 && group != field_group(field, x - 1, y);
            bool edge_above = y > 0 && group != field_group(field, x, y - 1);
            factor = greatest_common_divisor(edge_at_left ? x : 0, factor);
            factor = greatest_common_divisor(edge_above ? y : 0, factor);
            edges += edge_at_left || edge_above;
        }
    return edges >= LEAST_EDGES * factor ? factor : 1;
}

/* With a margin, so that a picture painted outward is seldom copied. */
static int capacity_for(int needed, int capacity)
{
    return needed <= capacity ? capacity : needed + needed / 4 + 32;
}

bool field_reach(struct field *field, int64_t x, int64_t y, struct render_context *ctx,
                 struct error *err)
{
    int64_t width = MAX(field->width, x + 1), height = MAX(field->height, y + 1);
    if (width > FRAME_MAX_SIDE || height > FRAME_MAX_SIDE || width * height > FRAME_MAX_PIXELS)
        return error_set(err, ERROR_TOO_LARGE,
                         "Painting (%lld, %lld) would grow the picture past its limit of %d "
                         "pixels, and %d on a side.",
                         (long long)x + 1, (long long)y + 1, FRAME_MAX_PIXELS, FRAME_MAX_SIDE);
    struct field grown = {(int)width, (int)height, capacity_for((int)width, field->stride),
                          capacity_for((int)height, field->rows), field->cells};
    if (grown.stride != field->stride || grown.rows != field->rows) {
        grown.cells = render_calloc(
            ctx, sizeof *grown.cells * (size_t)grown.stride * (size_t)grown.rows, err);
        if (!grown.cells)
            return false;
        for (int row = 0; row < field->height; row++)
            memcpy(field_cell(&grown, 0, row), field_cell(field, 0, row),
                   sizeof *grown.cells * (size_t)field->width);
        render_free(field->cells);
    }
    *field = grown;
    return true;
}
