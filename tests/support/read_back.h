/* Decodes our files with code that shares nothing with the encoders: giflib for GIF, and for PNG
 * and APNG zlib and the specification's own filters. MP4 goes through openh264's decoder here, and
 * through ffmpeg in the tests over HTTP. */
#pragma once

#include "core/encode/format.h"

/* Every frame whole, as colours. Release `colours` with free(). */
struct decoded {
    int width, height, frames;
    uint32_t *colours;
};

/* Aborts on a malformed file, and on a format that has no decoder here. */
struct decoded read_back(const struct format *format, struct encoded file);
