/* Pixels as languages draw them and encoders take them. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* A colour is 0x00BBGGRR. The top byte is always zero, so that colours compare as integers. */
#define RGB(red, green, blue) ((uint32_t)(red) | (uint32_t)(green) << 8 | (uint32_t)(blue) << 16)
#define RED_OF(colour) ((uint8_t)(colour))
#define GREEN_OF(colour) ((uint8_t)((colour) >> 8))
#define BLUE_OF(colour) ((uint8_t)((colour) >> 16))

/* Makes a colour a pixel of an RGBA picture. */
#define OPAQUE UINT32_C(0xff000000)
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a colour's bytes must be R, G, B");

enum {
    PALETTE_MAX_COLOURS = 256,
    /* The most pixels in any picture, read or written: 16 megapixels. */
    FRAME_MAX_PIXELS = 4096 * 4096,
    FRAME_MAX_SIDE = 65535, /* GIF's limit. */
};

struct palette {
    int count;
    uint32_t colours[PALETTE_MAX_COLOURS];
};

/* Rows run top to bottom with no padding. Exactly one of the two pointers is set. */
struct frame {
    int width, height;
    uint8_t *indices; /* Into a palette that comes with the frame; all below its count. */
    uint32_t *colours;
};

struct rect {
    int left, top, width, height;
};

/* The smallest rectangle outside which two frames of one kind and size agree: a single pixel if
 * they are the same, since formats have no empty frames, and everything if `previous` is NULL. */
struct rect frame_changes(const struct frame *frame, const struct frame *previous);

/* The first pixel of a rectangle's row, and the bytes in one pixel. */
const void *frame_row(const struct frame *frame, struct rect rect, int row);

/* Repeats each of `width` pixels `scale` times, up to 8. May write 8 pixels past the end. */
void widen_row(uint8_t *out, const uint8_t *row, int width, size_t pixel_size, int scale);

/* The square of the distance between two colours. */
static inline int colour_distance(uint32_t a, uint32_t b)
{
    int red = RED_OF(a) - RED_OF(b), green = GREEN_OF(a) - GREEN_OF(b),
        blue = BLUE_OF(a) - BLUE_OF(b);
    return red * red + green * green + blue * blue;
}

static inline size_t frame_pixels(const struct frame *frame)
{
    return (size_t)frame->width * (size_t)frame->height;
}

static inline uint32_t frame_colour(const struct frame *frame, const struct palette *palette,
                                    size_t pixel)
{
    return frame->indices ? palette->colours[frame->indices[pixel]] : frame->colours[pixel];
}
