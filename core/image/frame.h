/* Pixels as languages draw them and encoders take them. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* A colour is 0x00BBGGRR. The top byte is always zero, so that colours compare as integers. */
#define RGB(red, green, blue) ((uint32_t)(red) | (uint32_t)(green) << 8 | (uint32_t)(blue) << 16)
#define RED_OF(colour) ((uint8_t)(colour))
#define GREEN_OF(colour) ((uint8_t)((colour) >> 8))
#define BLUE_OF(colour) ((uint8_t)((colour) >> 16))

enum {
    PALETTE_MAX_COLOURS = 256,
    /* The most pixels in any picture, read or written: 16 megapixels. */
    FRAME_MAX_PIXELS = 4096 * 4096,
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

static inline size_t frame_pixels(const struct frame *frame)
{
    return (size_t)frame->width * (size_t)frame->height;
}
