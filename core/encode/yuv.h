/* Frames as video wants them: Y'CbCr by BT.709 in limited range, with one colour sample for each
 * two by two pixels (4:2:0). */
#pragma once

#include "core/base/render_context.h"
#include "core/frames/frame.h"

enum { YUV_PLANES = 3 };

struct yuv_picture {
    int width, height; /* Even. */
    uint8_t *planes[YUV_PLANES];
    int strides[YUV_PLANES];
    uint8_t *cells; /* Working memory: the three values for each unscaled pixel. It owns the planes
                       too. */
};

/* Makes room for pictures of `width` by `height`, from frames of `cells` pixels. Release
 * `picture->cells` with render_free(). */
bool yuv_allocate(struct yuv_picture *picture, int width, int height, size_t cells,
                  struct render_context *ctx, struct error *err);

/* Scales the frame up, and repeats its last column and row to fill what the picture has beyond it.
 */
void yuv_fill(struct yuv_picture *picture, const struct frame *frame, const struct palette *palette,
              int scale);
