/* Debian's libpng knows nothing of APNG. So each frame's data is wrapped as a PNG of its own, with
 * the file's header and palette, and the result is laid on a canvas (PNG specification, third
 * edition, section 4.9). */
#include "core/decode/readers.h"

#include <libdeflate.h>
#include <png.h>
#include <string.h>

enum {
    SIGNATURE_SIZE = 8,
    CHUNK_OVERHEAD = 12,
    HEADER_SIZE = 13,
    FRAME_CONTROL_SIZE = 26,
    SEQUENCE_SIZE = 4,
    /* Real files have a few before their pixels, and this is counted on an HTTP thread. */
    MAX_CHUNKS_BEFORE_CONTROL = 1000,
};

struct chunk {
    struct span type, data;
};

struct frame_control {
    struct rect rect;
    int32_t delay_ms;
    enum disposal disposal;
    bool blends;
};

struct animation {
    struct span header, palette, transparency; /* The last two may be absent. */
    struct span rest;
};

static uint32_t number_at(struct span data, size_t offset)
{
    return png_get_uint_32((png_const_bytep)data.data + offset);
}

static bool take_chunk(struct span *rest, struct chunk *chunk)
{
    if (rest->size < CHUNK_OVERHEAD || number_at(*rest, 0) > rest->size - CHUNK_OVERHEAD)
        return false;
    *chunk = (struct chunk){{rest->data + 4, 4}, {rest->data + 8, number_at(*rest, 0)}};
    *rest = span_after(*rest, CHUNK_OVERHEAD + chunk->data.size);
    return true;
}

uint32_t apng_frames(struct span file)
{
    struct span rest = span_after(file, MIN(file.size, SIGNATURE_SIZE));
    struct chunk chunk;
    for (int seen = 0; seen < MAX_CHUNKS_BEFORE_CONTROL && take_chunk(&rest, &chunk) &&
                       !span_is(chunk.type, "IDAT");
         seen++)
        if (span_is(chunk.type, "acTL") && chunk.data.size >= 4)
            return number_at(chunk.data, 0);
    return 0;
}

static bool refuse(struct sink *sink, const char *cause)
{
    return error_set(sink->err, ERROR_BAD_IMAGE, "The PNG cannot be read: %s.", cause);
}

static bool read_control(struct span data, struct dimensions canvas, struct frame_control *out)
{
    if (data.size != FRAME_CONTROL_SIZE)
        return false;
    uint64_t width = number_at(data, 4), height = number_at(data, 8), left = number_at(data, 12),
             top = number_at(data, 16);
    uint32_t above = number_at(data, 20) >> 16, below = number_at(data, 20) & 0xffff;
    uint8_t disposal = (uint8_t)data.data[24];
    below = below ? below : 100;
    /* APNG's numbers for the disposals are ours. */
    *out = (struct frame_control){{(int)left, (int)top, (int)width, (int)height},
                                  delay_as_shown((int32_t)((1000 * above + below / 2) / below)),
                                  disposal,
                                  data.data[25] != 0};
    return left + width <= (uint64_t)canvas.width && top + height <= (uint64_t)canvas.height &&
           disposal <= DISPOSAL_RESTORE;
}

static uint8_t *write_chunk(uint8_t *out, const char *type, struct span data)
{
    png_save_uint_32(out, (uint32_t)data.size);
    uint8_t *end = mempcpy(mempcpy(out + 4, type, 4), data.data, data.size);
    png_save_uint_32(end, libdeflate_crc32(0, out + 4, 4 + data.size));
    return end + 4;
}

/* Takes the chunks up to the next frame's control, and writes them as a PNG. Returns its size. */
static size_t wrap_frame(uint8_t *out, struct animation *animation, struct rect rect)
{
    uint8_t header[HEADER_SIZE], *end = mempcpy(out, "\x89PNG\r\n\x1a\n", SIGNATURE_SIZE);
    memcpy(header, animation->header.data, HEADER_SIZE);
    png_save_uint_32(header, (uint32_t)rect.width);
    png_save_uint_32(header + 4, (uint32_t)rect.height);
    end = write_chunk(end, "IHDR", (struct span){(const char *)header, HEADER_SIZE});
    if (animation->palette.data)
        end = write_chunk(end, "PLTE", animation->palette);
    if (animation->transparency.data)
        end = write_chunk(end, "tRNS", animation->transparency);
    struct chunk chunk;
    for (struct span rest = animation->rest;
         take_chunk(&rest, &chunk) && !span_is(chunk.type, "fcTL"); animation->rest = rest)
        if (span_is(chunk.type, "IDAT"))
            end = write_chunk(end, "IDAT", chunk.data);
        else if (span_is(chunk.type, "fdAT") && chunk.data.size >= SEQUENCE_SIZE)
            end = write_chunk(end, "IDAT", span_after(chunk.data, SEQUENCE_SIZE));
    return (size_t)(write_chunk(end, "IEND", span_of("")) - out);
}

/* Porter and Duff's "over", for colours that are not multiplied by their alpha. */
static uint32_t blend(uint32_t over, uint32_t under)
{
    uint32_t over_share = 255 * (over >> 24), under_share = (255 - (over >> 24)) * (under >> 24),
             total = over_share + under_share;
    if (!under_share)
        return over;
    uint32_t result = (total + 127) / 255 << 24;
    for (int shift = 0; shift < 24; shift += 8)
        result |= ((over >> shift & 255) * over_share + (under >> shift & 255) * under_share +
                   total / 2) /
                      total
                  << shift;
    return result;
}

static bool draw_frame(struct sink *sink, struct span file, const struct frame_control *control)
{
    struct picture patch;
    if (!sink_before_drawing(sink, control->disposal) ||
        !picture_decode_stored(file, &patch, sink->ctx, sink->err))
        return false;
    const uint32_t *pixel = (const void *)patch.rgba;
    for (int y = 0; y < patch.height; y++) {
        uint32_t *row = sink->canvas +
                        (size_t)(control->rect.top + y) * (size_t)sink->stored.width +
                        control->rect.left;
        for (int x = 0; x < patch.width; x++, pixel++)
            row[x] = control->blends ? blend(*pixel, row[x]) : *pixel;
    }
    render_free(patch.rgba);
    return sink_show_canvas(sink, control->rect, control->disposal, control->delay_ms);
}

/* The first frame's control may stand before the palette, so these are found in advance. */
static struct animation find_shared_chunks(struct span file)
{
    struct animation animation = {.rest = span_after(file, SIGNATURE_SIZE)};
    struct chunk chunk;
    for (struct span rest = animation.rest;
         take_chunk(&rest, &chunk) && !span_is(chunk.type, "IDAT");)
        if (span_is(chunk.type, "IHDR"))
            animation.header = chunk.data;
        else if (span_is(chunk.type, "PLTE"))
            animation.palette = chunk.data;
        else if (span_is(chunk.type, "tRNS"))
            animation.transparency = chunk.data;
    return animation;
}

bool read_apng_frames(struct span file, struct sink *sink)
{
    struct animation animation = find_shared_chunks(file);
    if (animation.header.size != HEADER_SIZE)
        return refuse(sink, "its header is damaged");
    /* A wrapped frame has no chunk that the file lacks, but perhaps for the last. */
    uint8_t *wrapped = render_alloc(sink->ctx, file.size + CHUNK_OVERHEAD, sink->err);
    bool ok = wrapped != NULL;
    while (ok && sink->frames_started < sink->out->frames) {
        struct chunk chunk;
        struct frame_control control;
        if (!take_chunk(&animation.rest, &chunk))
            ok = refuse(sink, "the file is cut short");
        else if (!span_is(chunk.type, "fcTL"))
            continue;
        else if (!read_control(chunk.data, sink->stored, &control))
            ok = refuse(sink, "a frame is damaged, or lies outside the picture");
        else
            ok = draw_frame(
                sink,
                (struct span){(const char *)wrapped, wrap_frame(wrapped, &animation, control.rect)},
                &control);
    }
    render_free(wrapped);
    return ok;
}
