/* What decode.c shares with the reader of each format. */
#pragma once

#include "core/decode/decode.h"

enum { UPRIGHT = 1 };

/* Each leaves `out->rgba` for the caller to free, even on failure, and sets `orientation` to EXIF's
 * number for how the picture lies. */
bool read_png(struct span file, struct picture *out, int *orientation, struct render_context *ctx,
              struct error *err);
bool read_jpeg(struct span file, struct picture *out, int *orientation, struct render_context *ctx,
               struct error *err);

/* Checks the size from a header against the limits, and only then allocates the pixels. */
bool picture_allocate(struct picture *picture, uint32_t width, uint32_t height,
                      struct render_context *ctx, struct error *err);

/* Reads the orientation, 1 to 8, from EXIF data that starts at its TIFF header. */
int exif_orientation(struct span tiff);
/* Turns a picture upright, replacing its pixels. */
bool exif_turn_upright(struct picture *picture, int orientation, struct render_context *ctx,
                       struct error *err);
