/* GIF's blocks (GIF89a, sections 18 to 23). Frames are compressed apart, on any thread, and
 * then joined into a file. */
#pragma once

#include "core/encode/compressed_frames.h"
#include "core/encode/format.h"
#include "core/encode/lzw.h"

enum { NOT_TRANSPARENT = -1 };

struct gif_image {
    int width, height;
    const uint8_t *indices;
    const uint8_t *others; /* This, `near` and `others_is_mask` are as in a struct lzw_image. */
    const struct lzw_near *near;
    const struct palette *palette;
    bool has_own_palette, others_is_mask;
    int transparent; /* An index, perhaps the one after the palette's last, or NOT_TRANSPARENT. */
};

/* For one thread. Start with {0}. */
struct gif_compressor {
    struct lzw_encoder lzw;
    struct scratch_buffer output;
};

/* Puts what gif_file_write() takes for a frame in `compressor->output`. Returns its size, or 0 with
 * `err`. */
size_t gif_compress(struct gif_compressor *compressor, const struct gif_image *image,
                    struct render_context *ctx, struct error *err);
void gif_compressor_release(struct gif_compressor *compressor);

bool gif_file_write(struct frame_source *source, const struct compressed_frames *compressed,
                    const struct palette *common, struct encoded *out, struct error *err);
