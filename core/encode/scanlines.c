/* Each row is mapped to indices, widened, packed to its bit depth and filtered (PNG specification,
 * "Filtering"), with the steps that it does not need left out. The copies of a row that scaling
 * adds are written as zeros under the Up filter. The loops are shaped for auto-vectorisation. */
#include "core/encode/scanlines.h"

#include "core/base/cpu.h"

#include <string.h>

/* Working rows are padded so that packing may run past a row's end in whole groups. */
enum { PADDING = 64, WORKING_ROWS = 4, VECTOR_BYTES = 32 };

static size_t row_size(const struct scan_format *format, struct rect rect)
{
    return ((size_t)rect.width * (size_t)format->scale * (size_t)format->bits + 7) / 8;
}

static size_t working_row_size(const struct scan_format *format, struct rect rect)
{
    size_t size = (size_t)rect.width * (size_t)format->scale * (format->bits > 8 ? 4 : 1);
    return (size / PADDING + 2) * PADDING;
}

size_t scanlines_size(const struct scan_format *format, struct rect rect)
{
    return (1 + row_size(format, rect)) * (size_t)rect.height * (size_t)format->scale;
}

static size_t working_rows_start(const struct scan_format *format, struct rect rect)
{
    return (scanlines_size(format, rect) / PADDING + 1) * PADDING;
}

size_t scanlines_buffer_size(const struct scan_format *format, struct rect rect)
{
    return working_rows_start(format, rect) + WORKING_ROWS * working_row_size(format, rect);
}

ALSO_FOR_AVX2 static void pack_colours(uint8_t *restrict out, const uint8_t *restrict colours,
                                       size_t count)
{
    for (size_t i = 0; i < count; i++) {
        out[3 * i] = colours[4 * i];
        out[3 * i + 1] = colours[4 * i + 1];
        out[3 * i + 2] = colours[4 * i + 2];
    }
}

static inline void pack_groups(uint8_t *restrict out, const uint8_t *restrict indices,
                               size_t groups, int bits)
{
    for (size_t i = 0; i < groups; i++) {
        uint8_t byte = 0;
        for (int k = 0; k < 8 / bits; k++)
            byte = (uint8_t)(byte << bits | indices[i * (size_t)(8 / bits) + (size_t)k]);
        out[i] = byte;
    }
}

ALSO_FOR_AVX2 static void pack_indices(uint8_t *restrict out, const uint8_t *restrict indices,
                                       size_t count, int bits)
{
    /* Each call has a constant, so each is unrolled and vectorised for its own depth. */
    if (bits == 1)
        pack_groups(out, indices, count / 8, 1);
    else if (bits == 2)
        pack_groups(out, indices, count / 4, 2);
    else
        pack_groups(out, indices, count / 2, 4);
    size_t per_byte = (size_t)(8 / bits), whole = count / per_byte;
    out[whole] = 0;
    for (size_t i = whole * per_byte, shift = 8; i < count; i++) {
        shift -= (size_t)bits;
        out[whole] |= (uint8_t)(indices[i] << shift);
    }
}

/* Masks in place of branches, or gcc does not vectorise the Paeth filter. */
static inline uint8_t mask(bool condition)
{
    return (uint8_t)-condition;
}

static inline uint8_t choose(uint8_t where, uint8_t chosen, uint8_t otherwise)
{
    return (uint8_t)((chosen & where) | (otherwise & ~where));
}

static inline uint8_t distance(uint8_t a, uint8_t b)
{
    return choose(mask(a >= b), (uint8_t)(a - b), (uint8_t)(b - a));
}

/* PNG's Paeth predictor, in bytes alone so that it vectorises at full width. The distance of the
 * corner is the sum of the other two when left and above lie on one side of it, and then the
 * corner cannot win; otherwise it is their difference. */
static inline uint8_t paeth(uint8_t left, uint8_t above, uint8_t corner)
{
    uint8_t from_left = distance(above, corner), from_above = distance(left, corner);
    uint8_t from_corner =
        distance(from_left, from_above) | ~(mask(left >= corner) ^ mask(above >= corner));
    uint8_t nearer = choose(mask(from_left <= from_above), left, above);
    return choose(mask(from_left <= from_corner) | mask(from_above <= from_corner), nearer, corner);
}

__attribute__((always_inline)) static inline void
filter_bytes(enum filter filter, uint8_t *restrict out, const uint8_t *restrict row,
             const uint8_t *restrict above, size_t from, size_t to, size_t step)
{
    if (filter == FILTER_UP)
        for (size_t i = from; i < to; i++)
            out[i] = (uint8_t)(row[i] - above[i]);
    else if (filter == FILTER_SUB)
        for (size_t i = from; i < to; i++)
            out[i] = (uint8_t)(row[i] - row[i - step]);
    else
        for (size_t i = from; i < to; i++)
            out[i] = (uint8_t)(row[i] - paeth(row[i - step], above[i], above[i - step]));
}

ALSO_FOR_AVX2 static void filter_row(enum filter filter, uint8_t *restrict out,
                                     const uint8_t *restrict row, const uint8_t *restrict above,
                                     size_t size, size_t step)
{
    if (!above && filter != FILTER_NONE)
        filter = FILTER_SUB;
    *out++ = (uint8_t)filter;
    if (filter == FILTER_NONE) {
        memcpy(out, row, size);
        return;
    }
    for (size_t i = 0; i < step; i++) /* The first pixel has nothing to its left. */
        out[i] = (uint8_t)(filter == FILTER_SUB ? row[i] : row[i] - above[i]);
    /* Whole vectors, and then one that overlaps them: a bytewise tail took as long as the rest. */
    size_t whole = (size - step) / VECTOR_BYTES * VECTOR_BYTES;
    filter_bytes(filter, out, row, above, step, whole ? step + whole : size, step);
    if (whole)
        filter_bytes(filter, out, row, above, size - VECTOR_BYTES, size, step);
}

bool scanlines_write(const struct scan_format *format, const struct frame *frame, struct rect rect,
                     uint8_t *scratch)
{
    size_t size = row_size(format, rect), stride = working_row_size(format, rect);
    size_t width = (size_t)rect.width, scaled_width = width * (size_t)format->scale;
    uint8_t *out = scratch, *working = scratch + working_rows_start(format, rect);
    const uint8_t *above = NULL;
    bool colours = format->bits > 8;

    for (int y = 0; y < rect.height; y++) {
        /* The last step writes to `finished`, which lasts until the next row has used it. */
        uint8_t *finished = working + (size_t)(2 + y % 2) * stride;
        const uint8_t *row = frame_row(frame, rect, y);
        if (format->map) {
            uint8_t *indices = format->bits == 8 && format->scale == 1 ? finished : working;
            if (!colour_map_apply(format->map, (const void *)row, indices, width))
                return false;
            row = indices;
        }
        if (format->scale > 1) {
            uint8_t *wide = format->bits == 8 ? finished : working + stride;
            widen_row(wide, row, rect.width, colours ? 4 : 1, format->scale);
            row = wide;
        }
        if (colours)
            pack_colours(finished, row, scaled_width);
        else if (format->bits < 8)
            pack_indices(finished, row, scaled_width, format->bits);
        row = format->bits == 8 ? row : finished;

        filter_row(format->filter, out, row, above, size, colours ? 3 : 1);
        out += 1 + size;
        for (int copy = 1; copy < format->scale; copy++, out += 1 + size) {
            out[0] = FILTER_UP;
            memset(out + 1, 0, size);
        }
        above = row;
    }
    return true;
}
