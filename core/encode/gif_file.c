/* Writes the GIF89a container. A compressed frame holds: whether it has a transparent index, that
 * index, the image descriptor's flags, any palette of its own, and the compressed pixels. */
#include "core/encode/gif_file.h"

#include "core/encode/gif.h"

#include <string.h>

enum {
    DESCRIPTOR_SIZE = 10,
    CONTROL_SIZE = 8,
    FRAME_PREFIX = 2,
    EXTENSION = 0x21,
    DESCRIPTOR = 0x2c,
    TRAILER = 0x3b,
    HAS_PALETTE = 0x80,
    KEEP_CANVAS = 1 << 2,
    MAX_PALETTE_SIZE = 3 * PALETTE_MAX_COLOURS,
};

/* A palette is padded to 2 << this many entries, with room for a transparent index if possible. */
static int size_code(const struct palette *palette)
{
    int code = 0;
    while (code < 7 && 2 << code <= palette->count)
        code++;
    return code;
}

static uint8_t *write_palette(uint8_t *out, const struct palette *palette)
{
    for (int i = 0; i < 2 << size_code(palette); i++) {
        uint32_t colour = i < palette->count ? palette->colours[i] : 0;
        out = mempcpy(out, &colour, 3);
    }
    return out;
}

static int index_bits_of(const struct gif_image *image)
{
    int highest = MAX(image->palette->count - 1, image->transparent), bits = LZW_MIN_INDEX_BITS;
    while (highest >> bits)
        bits++;
    return bits;
}

size_t gif_compress(struct gif_compressor *compressor, const struct gif_image *image,
                    struct render_context *ctx, struct error *err)
{
    size_t pixels = (size_t)image->width * (size_t)image->height;
    if (!scratch_buffer_grow(ctx, &compressor->output,
                             FRAME_PREFIX + 1 + MAX_PALETTE_SIZE + lzw_bound(pixels), err))
        return 0;
    uint8_t *at = compressor->output.bytes;
    *at++ = image->transparent != NOT_TRANSPARENT;
    *at++ = (uint8_t)MAX(image->transparent, 0);
    *at++ = image->has_own_palette ? HAS_PALETTE | size_code(image->palette) : 0;
    if (image->has_own_palette)
        at = write_palette(at, image->palette);
    struct lzw_image lzw = {image->indices,    pixels,      index_bits_of(image),
                            image->others,     image->near, image->others_is_mask,
                            image->transparent};
    size_t size = lzw_compress(&compressor->lzw, &lzw, at, ctx, err);
    return size ? (size_t)(at - compressor->output.bytes) + size : 0;
}

void gif_compressor_release(struct gif_compressor *compressor)
{
    lzw_encoder_release(&compressor->lzw);
    render_free(compressor->output.bytes);
    *compressor = (struct gif_compressor){0};
}

#define PAIR(number) (uint8_t)(number), (uint8_t)((number) >> 8)

static void add_head(struct buffer *out, const struct frame_source *source,
                     const struct palette *common)
{
    int width = source->drawing->width * source->scale,
        height = source->drawing->height * source->scale;
    buffer_add_string(out, "GIF89a");
    buffer_add(out,
               (uint8_t[]){PAIR(width), PAIR(height), HAS_PALETTE | 0x70 | size_code(common), 0, 0},
               7);
    uint8_t palette[MAX_PALETTE_SIZE];
    buffer_add(out, palette, (size_t)(write_palette(palette, common) - palette));
    /* This block counts the plays after the first. Without it there is just the one. */
    if (source->timeline->count > 1 && source->plays != 1) {
        buffer_add_string(out, "\x21\xff\x0bNETSCAPE2.0\x03\x01");
        buffer_add(out, (uint8_t[]){PAIR(MAX(source->plays - 1, 0)), 0}, 3);
    }
}

/* GIF counts in hundredths of a second. What rounding takes is carried on, to keep the duration. */
static int next_delay(int64_t delay_ms, int64_t *owed_ms)
{
    int64_t due_ms = MAX(delay_ms, gif_format.min_delay_ms) + *owed_ms,
            hundredths = (due_ms + 5) / 10;
    *owed_ms = due_ms - 10 * hundredths;
    return (int)MIN(hundredths, UINT16_MAX);
}

static uint8_t *write_frame(uint8_t *out, struct rect rect, int scale, int delay,
                            const struct compressed_frame *content)
{
    const uint8_t blocks[CONTROL_SIZE + DESCRIPTOR_SIZE - 1] = {EXTENSION,
                                                                0xf9,
                                                                4,
                                                                KEEP_CANVAS | content->bytes[0],
                                                                PAIR(delay),
                                                                content->bytes[1],
                                                                0,
                                                                DESCRIPTOR,
                                                                PAIR(rect.left * scale),
                                                                PAIR(rect.top * scale),
                                                                PAIR(rect.width * scale),
                                                                PAIR(rect.height * scale)};
    return mempcpy(mempcpy(out, blocks, sizeof blocks), content->bytes + FRAME_PREFIX,
                   content->size - FRAME_PREFIX);
}

bool gif_file_write(struct frame_source *source, const struct compressed_frames *compressed,
                    const struct palette *common, struct encoded *out, struct error *err)
{
    struct buffer head = {0};
    add_head(&head, source, common);
    size_t size = head.size + 1;
    for (int index = 0; index < compressed->count; index++)
        size += CONTROL_SIZE + DESCRIPTOR_SIZE - 1 +
                compressed_frames_content(compressed, index)->size - FRAME_PREFIX;
    bool ok =
        (!head.failed || error_out_of_memory(err)) && encoded_allocate(out, size, source->ctx, err);
    if (ok) {
        uint8_t *at = mempcpy(out->bytes, head.data, head.size);
        int64_t owed_ms = 0;
        for (int index = 0; index < compressed->count; index++)
            at = write_frame(at, compressed->at[index].rect, source->scale,
                             next_delay(source->timeline->delays_ms[index], &owed_ms),
                             compressed_frames_content(compressed, index));
        *at = TRAILER;
    }
    buffer_free(&head);
    return ok;
}
