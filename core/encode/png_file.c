/* libpng writes the head. It knows nothing of APNG's chunks, so they are laid out here, as in
 * section 11.3.6 of the PNG specification's third edition, and with libdeflate's far faster CRC.
 * Each frame's place in the file is known in advance, so runs of frames are written in parallel. */
#include "core/encode/png_file.h"

#include "core/encode/png.h"

#include <assert.h>
#include <libdeflate.h>
#include <math.h>
#include <png.h>
#include <string.h>

enum {
    SIGNATURE_SIZE = 8,
    CHUNK_OVERHEAD = 12,
    HEADER_SIZE = 13,
    ANIMATION_CONTROL_SIZE = 8,
    FRAME_CONTROL_SIZE = 26,
    SEQUENCE_SIZE = 4,
    /* Less is written sooner than another thread wakes. */
    RUN_BYTES = 128 << 10,
};

struct file {
    const struct frame_source *source;
    const struct compressed_frames *compressed;
    const struct palette *palette;
    int bits, runs;
    uint8_t *bytes;
    size_t starts[TIMELINE_MAX_FRAMES + 1];
};

static void on_write(png_structp png, png_bytep data, size_t size)
{
    uint8_t **cursor = png_get_io_ptr(png);
    memcpy(*cursor, data, size);
    *cursor += size;
}

static void on_flush(png_structp png)
{
    (void)png;
}

static void on_error(png_structp png, const char *message)
{
    (void)message;
    png_longjmp(png, 1);
}

static void write_head(png_structp png, png_infop info, const struct file *file)
{
    const struct frame_source *source = file->source;
    png_set_user_limits(png, FRAME_MAX_PIXELS, FRAME_MAX_PIXELS);
    png_set_IHDR(png, info, (png_uint_32)(source->drawing->width * source->scale),
                 (png_uint_32)(source->drawing->height * source->scale), MIN(file->bits, 8),
                 file->palette->count ? PNG_COLOR_TYPE_PALETTE : PNG_COLOR_TYPE_RGB,
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_color colours[PALETTE_MAX_COLOURS];
    for (int i = 0; i < file->palette->count; i++) {
        uint32_t colour = file->palette->colours[i];
        colours[i] = (png_color){RED_OF(colour), GREEN_OF(colour), BLUE_OF(colour)};
    }
    if (file->palette->count)
        png_set_PLTE(png, info, colours, file->palette->count);
    png_write_info(png, info);
    if (file->compressed->count > 1) {
        png_byte control[ANIMATION_CONTROL_SIZE];
        png_save_uint_32(control, (png_uint_32)file->compressed->count);
        png_save_uint_32(control + 4, (png_uint_32)source->plays);
        png_write_chunk(png, (png_const_bytep) "acTL", control, sizeof control);
    }
}

/* A delay is a fraction of a second in two 16-bit fields. Past 65 s, take the nearest that fits. */
static void save_delay(png_bytep fields, int64_t delay_ms)
{
    double seconds = fmin((double)MAX(delay_ms, png_format.min_delay_ms) / 1000, UINT16_MAX);
    double least_error = INFINITY;
    for (int below = (int)fmin(1000, UINT16_MAX / seconds); below && least_error > 1e-9; below--) {
        double above = round(seconds * below), error = fabs(above / below - seconds);
        if (error < least_error) {
            least_error = error;
            png_save_uint_16(fields, (unsigned)above);
            png_save_uint_16(fields + 2, (unsigned)below);
        }
    }
}

/* Its content is `fields` and then `data`. Returns the chunk's end. */
static uint8_t *write_chunk(uint8_t *out, const char *name, struct span fields, struct span data)
{
    png_save_uint_32(out, (png_uint_32)(fields.size + data.size));
    uint8_t *start = out + 4;
    uint8_t *end =
        mempcpy(mempcpy(mempcpy(start, name, 4), fields.data, fields.size), data.data, data.size);
    png_save_uint_32(end, libdeflate_crc32(0, start, (size_t)(end - start)));
    return end + 4;
}

static uint8_t *write_frame(uint8_t *out, const struct file *file, int index)
{
    if (file->compressed->count > 1) {
        /* The last two bytes stay 0: keep the canvas, and replace the rectangle's pixels. */
        png_byte control[FRAME_CONTROL_SIZE] = {0};
        struct rect rect = file->compressed->at[index].rect;
        int fields[] = {rect.width, rect.height, rect.left, rect.top};
        png_save_uint_32(control, (png_uint_32)MAX(0, 2 * index - 1));
        for (int i = 0; i < COUNT_OF(fields); i++)
            png_save_uint_32(control + 4 + 4 * i, (png_uint_32)(fields[i] * file->source->scale));
        save_delay(control + 20, file->source->timeline->delays_ms[index]);
        out = write_chunk(out, "fcTL", (struct span){(char *)control, sizeof control}, span_of(""));
    }
    const struct compressed_frame *content = compressed_frames_content(file->compressed, index);
    png_byte sequence[SEQUENCE_SIZE];
    png_save_uint_32(sequence, (png_uint_32)(2 * index));
    return write_chunk(out, index ? "fdAT" : "IDAT",
                       (struct span){(char *)sequence, index ? sizeof sequence : 0},
                       (struct span){(char *)content->bytes, content->size});
}

static bool write_run(void *context, int run, int worker, struct error *err)
{
    (void)worker;
    (void)err;
    const struct file *file = context;
    int count = file->compressed->count;
    int first = count * run / file->runs, end = count * (run + 1) / file->runs;
    uint8_t *out = file->bytes + file->starts[first];
    for (int index = first; index < end; index++)
        out = write_frame(out, file, index);
    assert(out == file->bytes + file->starts[end]);
    if (end == count)
        write_chunk(out, "IEND", span_of(""), span_of(""));
    return true;
}

static bool try_to_write_head(png_structp png, png_infop info, const struct file *file,
                              uint8_t **cursor)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_set_write_fn(png, cursor, on_write, on_flush);
    write_head(png, info, file);
    return true;
}

static bool begin_file(const struct file *file, struct error *err)
{
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, on_error, NULL);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    uint8_t *cursor = file->bytes;
    bool written = info && try_to_write_head(png, info, file, &cursor);
    assert(!written || cursor == file->bytes + file->starts[0]);
    png_destroy_write_struct(&png, &info);
    return written || error_out_of_memory(err);
}

bool png_file_write(struct frame_source *source, const struct compressed_frames *compressed,
                    const struct palette *palette, int bits, struct encoded *out, struct error *err)
{
    struct file file = {
        .source = source, .compressed = compressed, .palette = palette, .bits = bits};
    bool moves = compressed->count > 1;
    size_t size = SIGNATURE_SIZE + CHUNK_OVERHEAD + HEADER_SIZE;
    size += palette->count ? CHUNK_OVERHEAD + 3 * (size_t)palette->count : 0;
    size += moves ? CHUNK_OVERHEAD + ANIMATION_CONTROL_SIZE : 0;
    for (int index = 0; index < compressed->count; index++) {
        file.starts[index] = size;
        size += moves ? CHUNK_OVERHEAD + FRAME_CONTROL_SIZE : 0;
        size += CHUNK_OVERHEAD + (index ? SEQUENCE_SIZE : 0) +
                compressed_frames_content(compressed, index)->size;
    }
    file.starts[compressed->count] = size;
    if (!encoded_allocate(out, size + CHUNK_OVERHEAD, source->ctx, err))
        return false;
    file.bytes = out->bytes;
    file.runs = (int)MIN((size_t)compressed->count, 1 + size / RUN_BYTES);
    if (begin_file(&file, err) && parallel_for(source->ctx, file.runs, 1, write_run, &file, err))
        return true;
    encoded_discard(out, source->ctx);
    return false;
}
