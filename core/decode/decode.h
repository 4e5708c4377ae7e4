/* Reads the pictures that users bring: PNG, JPEG, WebP and GIF. */
#pragma once

#include "core/frames/frame_source.h"

enum { PICTURE_MAX_FILE_BYTES = 50 << 20 };

/* Bytes R, G, B, A for each pixel, rows top to bottom, one frame after another. Release `rgba` with
 * render_free(). */
struct picture {
    int width, height;
    uint8_t *rgba;
    int frames;
    int32_t delays_ms[TIMELINE_MAX_FRAMES];
};

/* Whether its first bytes are those of a picture, even of a kind that we cannot read. */
bool picture_is_recognised(struct span file);
/* Whether it might have several frames, told at a glance. */
bool picture_may_move(struct span file);

/* Reads the first frame as stored: gamma, profiles and rotation are ignored, 16-bit samples give
 * their high byte, and alpha is 255 where the file has none. Fails with `too_large`, from the
 * header alone, past FRAME_MAX_PIXELS, and with `bad_image` and the cause for a broken or foreign
 * file. */
bool picture_decode_stored(struct span file, struct picture *out, struct render_context *ctx,
                           struct error *err);

/* Reads it as a browser shows it: every frame, upright, in sRGB, and opaque. It is shrunk to
 * `max_side`, unless that is 0, and further if it is too large to work on. */
bool picture_decode_photo(struct span file, int max_side, struct background background,
                          struct picture *out, struct warnings *warnings,
                          struct render_context *ctx, struct error *err);
