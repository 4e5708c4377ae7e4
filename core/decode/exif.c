/* EXIF's orientation tag. It is one number in the first directory, which is too little to take a
 * library for. */
#include "core/decode/readers.h"

#include <assert.h>
#include <string.h>

enum { ORIENTATION_TAG = 0x112, ENTRY_SIZE = 12, ROWS_BETWEEN_CHECKS = 32 };

/* How to find an upright pixel in the stored picture, by orientation: whether to swap x and y, and
 * then whether to count columns from the right and rows from the bottom. */
static const struct {
    bool sideways, from_right, from_bottom;
} orientations[] = {
    [1] = {0},
    [2] = {.from_right = true},
    [3] = {.from_right = true, .from_bottom = true},
    [4] = {.from_bottom = true},
    [5] = {.sideways = true},
    [6] = {.sideways = true, .from_bottom = true},
    [7] = {.sideways = true, .from_right = true, .from_bottom = true},
    [8] = {.sideways = true, .from_right = true},
};

/* Reads in the byte order that the header names, "MM" being big-endian. Gives 0 past the end. */
static size_t number_at(struct span tiff, size_t offset, size_t size)
{
    size_t number = 0;
    for (size_t i = 0; offset + size <= tiff.size && i < size; i++)
        number =
            number << 8 | (uint8_t)tiff.data[offset + (tiff.data[0] == 'M' ? i : size - 1 - i)];
    return number;
}

/* Bytes 4 to 7 of a TIFF header give the place of the first directory. That is a count of 2 bytes
 * and then its entries, each with a tag at byte 0 and a short value at byte 8. */
int exif_orientation(struct span tiff)
{
    size_t directory = number_at(tiff, 4, 4), entries = number_at(tiff, directory, 2);
    for (size_t entry = directory + 2; entries--; entry += ENTRY_SIZE) {
        size_t value = number_at(tiff, entry + 8, 2);
        if (number_at(tiff, entry, 2) == ORIENTATION_TAG && value >= 1 && value <= 8)
            return (int)value;
    }
    return UPRIGHT;
}

bool exif_turn_upright(struct picture *picture, int orientation, struct render_context *ctx,
                       struct error *err)
{
    if (orientation == UPRIGHT)
        return true;
    assert(orientation >= 1 && orientation < COUNT_OF(orientations));
    bool sideways = orientations[orientation].sideways;
    bool from_right = orientations[orientation].from_right;
    bool from_bottom = orientations[orientation].from_bottom;
    struct dimensions stored = {picture->width, picture->height};
    struct dimensions upright =
        sideways ? (struct dimensions){stored.height, stored.width} : stored;
    uint8_t *from = picture->rgba,
            *pixel = render_alloc(ctx, 4 * (size_t)stored.width * (size_t)stored.height, err);
    if (!pixel)
        return false;
    picture->width = upright.width;
    picture->height = upright.height;
    picture->rgba = pixel;

    bool ok = true;
    for (int y = 0; y < upright.height; y++) {
        if (y % ROWS_BETWEEN_CHECKS == 0 && !render_checkpoint(ctx, err)) {
            ok = false;
            break;
        }
        for (int x = 0; x < upright.width; x++, pixel += 4) {
            int column = sideways ? y : x, row = sideways ? x : y;
            column = from_right ? stored.width - 1 - column : column;
            row = from_bottom ? stored.height - 1 - row : row;
            memcpy(pixel, from + 4 * ((size_t)row * (size_t)stored.width + (size_t)column), 4);
        }
    }
    render_free(from);
    return ok;
}
