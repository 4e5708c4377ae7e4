/* Reads the pictures that users bring. */
#pragma once

#include "core/base/buffer.h"
#include "core/base/render_context.h"

enum { PICTURE_MAX_FILE_BYTES = 20 << 20 };

/* Bytes R, G, B, A for each pixel, rows top to bottom. Release `rgba` with render_free(). */
struct picture {
    int width, height;
    uint8_t *rgba;
};

/* By its first bytes. */
bool picture_is_png_or_jpeg(struct span file);

/* Reads any PNG as stored: gamma, profiles and rotation are ignored, 16-bit samples give their
 * high byte, and alpha is 255 where the file has none. Fails with `too_large`, from the header
 * alone, past FRAME_MAX_PIXELS, and with `bad_image` and the cause for a broken or foreign file. */
bool picture_decode_png(struct span file, struct picture *out, struct render_context *ctx,
                        struct error *err);

/* The same for a PNG or a JPEG, turned upright as its EXIF data says. */
bool picture_decode_photo(struct span file, struct picture *out, struct render_context *ctx,
                          struct error *err);
