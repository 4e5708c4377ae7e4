/* Pixels as PNG compresses them: scaled, packed, and filtered row by row. */
#pragma once

#include "core/base/render_context.h"
#include "core/frames/palette.h"

/* The numbers are PNG's. Its Average filter never won a trial. */
enum filter { FILTER_NONE = 0, FILTER_SUB = 1, FILTER_UP = 2, FILTER_PAETH = 4 };

struct scan_format {
    int bits; /* In a pixel: 1, 2, 4 or 8 for indices, 24 for colours. */
    int scale;
    enum filter filter;
    const struct colour_map *map; /* To write a frame of colours as indices; otherwise NULL. */
};

size_t scanlines_size(const struct scan_format *format, struct rect rect);
/* The bytes that scanlines_write() needs: the scanlines, then working rows. */
size_t scanlines_buffer_size(const struct scan_format *format, struct rect rect);

/* Returns false if a colour is missing from the map. */
bool scanlines_write(const struct scan_format *format, const struct frame *frame, struct rect rect,
                     uint8_t *scratch);
