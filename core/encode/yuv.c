#include "core/encode/yuv.h"

#include "core/base/cpu.h"

#include <string.h>

/* Rows are aligned, and have room for what widen_row() writes past their end. */
enum { ROW_ALIGNMENT = 32, ROW_SLACK = 8 };

bool yuv_allocate(struct yuv_picture *picture, int width, int height, size_t cells,
                  struct render_context *ctx, struct error *err)
{
    size_t stride = ((size_t)width + ROW_SLACK) / ROW_ALIGNMENT * ROW_ALIGNMENT + ROW_ALIGNMENT;
    size_t start = (YUV_PLANES * cells / ROW_ALIGNMENT + 1) * ROW_ALIGNMENT,
           luma = stride * (size_t)height;
    uint8_t *memory = render_calloc(ctx, start + 2 * luma, err);
    if (!memory)
        return false;
    *picture = (struct yuv_picture){
        width,
        height,
        {memory + start, memory + start + luma, memory + start + luma + luma / 2},
        {(int)stride, (int)stride, (int)stride},
        memory};
    return true;
}

/* BT.709's matrix, scaled to the limited range, in 16 fractional bits. */
ALSO_FOR_AVX2 static void convert(const uint32_t *restrict colours, size_t count,
                                  uint8_t *restrict luma, uint8_t *restrict blue_difference,
                                  uint8_t *restrict red_difference)
{
    const int half = 1 << 15;
    for (size_t i = 0; i < count; i++) {
        int red = RED_OF(colours[i]), green = GREEN_OF(colours[i]), blue = BLUE_OF(colours[i]);
        luma[i] = (uint8_t)((11966 * red + 40254 * green + 4064 * blue + (16 << 16) + half) >> 16);
        blue_difference[i] =
            (uint8_t)((-6596 * red - 22188 * green + 28784 * blue + (128 << 16) + half) >> 16);
        red_difference[i] =
            (uint8_t)((28784 * red - 26145 * green - 2639 * blue + (128 << 16) + half) >> 16);
    }
}

static void convert_cells(uint8_t *cells, const struct frame *frame, const struct palette *palette)
{
    size_t count = frame_pixels(frame);
    if (frame->colours) {
        convert(frame->colours, count, cells, cells + count, cells + 2 * count);
        return;
    }
    uint8_t values[YUV_PLANES][PALETTE_MAX_COLOURS];
    convert(palette->colours, (size_t)palette->count, values[0], values[1], values[2]);
    const uint8_t *indices = frame->indices;
    for (int plane = 0; plane < YUV_PLANES; plane++, cells += count)
        for (size_t i = 0; i < count; i++)
            cells[i] = values[plane][indices[i]];
}

/* A plane in which each cell covers `scale` by `scale` samples. */
static void fill_scaled(uint8_t *out, int stride, int width, int height, const uint8_t *cells,
                        const struct frame *frame, int scale)
{
    int covered = frame->width * scale;
    for (int y = 0; y < height; y++, out += stride) {
        if (y % scale || y / scale >= frame->height) {
            memcpy(out, out - stride, (size_t)width);
            continue;
        }
        const uint8_t *row = cells + (size_t)(y / scale) * (size_t)frame->width;
        if (scale == 1)
            memcpy(out, row, (size_t)covered);
        else
            widen_row(out, row, frame->width, 1, scale);
        memset(out + covered, row[frame->width - 1], (size_t)(width - covered));
    }
}

/* At an odd scale, a colour sample may lie over as many as four cells. */
static void fill_averaged(uint8_t *out, int stride, int width, int height, const uint8_t *cells,
                          const struct frame *frame, int scale)
{
    for (int y = 0; y < height; y++, out += stride) {
        const uint8_t *upper =
            cells + (size_t)MIN(2 * y / scale, frame->height - 1) * (size_t)frame->width;
        const uint8_t *lower =
            cells + (size_t)MIN((2 * y + 1) / scale, frame->height - 1) * (size_t)frame->width;
        for (int x = 0; x < width; x++) {
            int left = MIN(2 * x / scale, frame->width - 1),
                right = MIN((2 * x + 1) / scale, frame->width - 1);
            out[x] = (uint8_t)((upper[left] + upper[right] + lower[left] + lower[right] + 2) / 4);
        }
    }
}

void yuv_fill(struct yuv_picture *picture, const struct frame *frame, const struct palette *palette,
              int scale)
{
    convert_cells(picture->cells, frame, palette);
    fill_scaled(picture->planes[0], picture->strides[0], picture->width, picture->height,
                picture->cells, frame, scale);
    for (int plane = 1; plane < YUV_PLANES; plane++) {
        const uint8_t *cells = picture->cells + (size_t)plane * frame_pixels(frame);
        int width = picture->width / 2, height = picture->height / 2;
        if (scale % 2 == 0)
            fill_scaled(picture->planes[plane], picture->strides[plane], width, height, cells,
                        frame, scale / 2);
        else
            fill_averaged(picture->planes[plane], picture->strides[plane], width, height, cells,
                          frame, scale);
    }
}
