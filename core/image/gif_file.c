/* A part is: whether it has a transparent index, that index, the image descriptor's flags, any
 * palette of its own, and the compressed pixels. */
#include "core/image/gif_file.h"

#include "core/image/gif.h"

#include <assert.h>
#include <cgif.h>
#include <string.h>

enum {
    HEADER_SIZE = 13,
    DESCRIPTOR_SIZE = 10,
    CONTROL_SIZE = 8,
    PART_PREFIX = 2,
    EXTENSION = 0x21,
    DESCRIPTOR = 0x2c,
    TRAILER = 0x3b,
    HAS_PALETTE = 0x80,
    KEEP_CANVAS = 1 << 2,
    CGIF_TABLES_BYTES = 3 << 20,
};

/* A palette is padded to 2 << this many entries, with room for a transparent index if possible. */
static int size_code(const struct palette *palette)
{
    int code = 0;
    while (code < 7 && 2 << code <= palette->count)
        code++;
    return code;
}

static void add_palette(struct buffer *out, const struct palette *palette)
{
    for (int i = 0; i < 2 << size_code(palette); i++)
        buffer_add(out, i < palette->count ? &palette->colours[i] : &(uint32_t){0}, 3);
}

static int on_write(void *context, const uint8_t *bytes, const size_t size)
{
    buffer_add(context, bytes, size);
    return ((struct buffer *)context)->failed ? -1 : 0;
}

/* What follows the image descriptor of a file with one frame, without the trailer. */
static struct span pixels_of(struct span file)
{
    const uint8_t *bytes = (const uint8_t *)file.data;
    size_t at = HEADER_SIZE + 3 * ((size_t)2 << (bytes[10] & 7));
    for (; bytes[at] == EXTENSION; at++)
        for (at += 2; bytes[at];)
            at += 1 + (size_t)bytes[at];
    assert(bytes[at] == DESCRIPTOR && bytes[file.size - 1] == TRAILER);
    file.size--;
    return span_after(file, at + DESCRIPTOR_SIZE);
}

bool gif_compress(const struct gif_image *image, struct buffer *part, struct pace *pace,
                  struct error *err)
{
    size_t working_bytes = CGIF_TABLES_BYTES + 6 * (size_t)image->width * (size_t)image->height;
    if (!pace_reserve(pace, working_bytes, err))
        return false;
    struct buffer file = {0};
    uint8_t unused_colours[3 * PALETTE_MAX_COLOURS] = {0};
    CGIF *gif = cgif_newgif(&(CGIF_Config){
        .pGlobalPalette = unused_colours,
        .numGlobalPaletteEntries = (uint16_t)MAX(image->palette->count, image->transparent + 1),
        .width = (uint16_t)image->width,
        .height = (uint16_t)image->height,
        .pWriteFn = on_write,
        .pContext = &file});
    bool ok =
        gif &&
        cgif_addframe(gif, &(CGIF_FrameConfig){.pImageData = (uint8_t *)image->indices}) == CGIF_OK;
    ok = gif && cgif_close(gif) == CGIF_OK && ok;
    if (ok) {
        buffer_truncate(part, 0);
        buffer_add_byte(part, image->transparent != NOT_TRANSPARENT);
        buffer_add_byte(part, MAX(image->transparent, 0));
        buffer_add_byte(part, image->has_own_palette ? HAS_PALETTE | size_code(image->palette) : 0);
        if (image->has_own_palette)
            add_palette(part, image->palette);
        buffer_add_span(part, pixels_of(buffer_span(&file)));
    }
    buffer_free(&file);
    pace_release(pace, working_bytes);
    return (ok && !part->failed) || error_out_of_memory(err);
}

#define PAIR(number) (uint8_t)(number), (uint8_t)((number) >> 8)

static void add_head(struct buffer *out, const struct film *film, const struct palette *common)
{
    int width = film->drawing->width * film->scale, height = film->drawing->height * film->scale;
    buffer_add_string(out, "GIF89a");
    buffer_add(out,
               (uint8_t[]){PAIR(width), PAIR(height), HAS_PALETTE | 0x70 | size_code(common), 0, 0},
               7);
    add_palette(out, common);
    /* This block counts the plays after the first. Without it there is just the one. */
    if (film->timeline->count > 1 && film->plays != 1) {
        buffer_add_string(out, "\x21\xff\x0bNETSCAPE2.0\x03\x01");
        buffer_add(out, (uint8_t[]){PAIR(MAX(film->plays - 1, 0)), 0}, 3);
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
                            const struct part *content)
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
    return mempcpy(mempcpy(out, blocks, sizeof blocks), content->bytes + PART_PREFIX,
                   content->size - PART_PREFIX);
}

bool gif_file_write(struct film *film, const struct parts *parts, const struct palette *common,
                    struct encoded *out, struct error *err)
{
    struct buffer head = {0};
    add_head(&head, film, common);
    size_t size = head.size + 1;
    for (int index = 0; index < parts->count; index++)
        size +=
            CONTROL_SIZE + DESCRIPTOR_SIZE - 1 + parts_content(parts, index)->size - PART_PREFIX;
    bool ok =
        (!head.failed || error_out_of_memory(err)) && encoded_allocate(out, size, film->pace, err);
    if (ok) {
        uint8_t *at = mempcpy(out->bytes, head.data, head.size);
        int64_t owed_ms = 0;
        for (int index = 0; index < parts->count; index++)
            at = write_frame(at, parts->at[index].rect, film->scale,
                             next_delay(film->timeline->delays_ms[index], &owed_ms),
                             parts_content(parts, index));
        *at = TRAILER;
        encoded_hand_over(out, true, film->pace);
    }
    buffer_free(&head);
    return ok;
}
