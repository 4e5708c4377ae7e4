/* Puts compressed frames together as a PNG, or as an APNG if there are several. */
#pragma once

#include "core/encode/compressed_frames.h"
#include "core/encode/format.h"

/* Each compressed frame is a zlib stream of scanlines. `palette` is empty when `bits` is 24. */
bool png_file_write(struct frame_source *source, const struct compressed_frames *compressed,
                    const struct palette *palette, int bits, struct encoded *out,
                    struct error *err);
