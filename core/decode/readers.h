/* What decode.c shares with the reader of each format. */
#pragma once

#include "core/decode/sink.h"

/* Opens the sink and fills it. Fails with the sink's `err`. */
typedef bool picture_reader(struct span file, struct sink *sink);
picture_reader read_png, read_jpeg, read_gif, read_webp;

/* How many frames a PNG says that it has; 0 if it is no APNG. */
uint32_t apng_frames(struct span file);
/* For read_png(), once the sink is open. */
picture_reader read_apng_frames;

/* Browsers show a frame of 10 ms or less for 100 ms, and files count on that. */
static inline int32_t delay_as_shown(int32_t delay_ms)
{
    return delay_ms <= 10 ? 100 : delay_ms;
}

bool webp_is_animated(struct span file);

/* Reads the orientation, 1 to 8, from EXIF data that starts at its TIFF header. */
int exif_orientation(struct span tiff);
/* Turns a picture upright, replacing its pixels. */
bool exif_turn_upright(struct picture *picture, int orientation, struct render_context *ctx,
                       struct error *err);
