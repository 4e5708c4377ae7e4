/* GIF's blocks (GIF89a, sections 18 to 23). cgif compresses, but only whole files and on one
 * thread, so each frame is compressed as a file of its own and the results are joined here. */
#pragma once

#include "core/format.h"
#include "core/image/parts.h"

enum { NOT_TRANSPARENT = -1 };

struct gif_image {
    int width, height;
    const uint8_t *indices;
    const struct palette *palette;
    bool has_own_palette;
    int transparent; /* An index, perhaps the one after the palette's last, or NOT_TRANSPARENT. */
};

/* Replaces `part` with what gif_file_write() takes for a frame. */
bool gif_compress(const struct gif_image *image, struct buffer *part, struct pace *pace,
                  struct error *err);

bool gif_file_write(struct film *film, const struct parts *parts, const struct palette *common,
                    struct encoded *out, struct error *err);
