#include "core/decode/readers.h"

#include <math.h>
#include <png.h>
#include <string.h>

enum { BYTES_BETWEEN_CHECKS = 1 << 18 };

struct reader {
    struct span rest;
    size_t unchecked_bytes;
    struct render_context *ctx;
    struct error *err;
};

static void on_error(png_structp png, const char *message)
{
    struct reader *reader = png_get_error_ptr(png);
    error_set(reader->err, ERROR_BAD_IMAGE, "The PNG cannot be read: %s.", message);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, const char *message)
{
    (void)png, (void)message;
}

static void count_work(png_structp png, size_t bytes)
{
    struct reader *reader = png_get_error_ptr(png);
    if ((reader->unchecked_bytes += bytes) < BYTES_BETWEEN_CHECKS)
        return;
    reader->unchecked_bytes = 0;
    if (!render_checkpoint(reader->ctx, reader->err))
        png_longjmp(png, 1);
}

static void on_read(png_structp png, png_bytep out, size_t size)
{
    struct reader *reader = png_get_io_ptr(png);
    if (size > reader->rest.size)
        png_error(png, "the file is cut short");
    memcpy(out, reader->rest.data, size);
    reader->rest = span_after(reader->rest, size);
    /* Data past the last row is inflated too, and a byte of it can make a thousand. So a byte read
     * counts as many, though not so many that ordinary files are checked too often. */
    count_work(png, 32 * size);
}

/* Turns the indices at the start of a row into RGBA, from the right so that none is overwritten
 * before it is read. libpng could do this, but on ARM its expansion wrote outside the row until
 * 1.6.56 (CVE-2026-33636). */
static void expand_row(uint32_t *row, int width, const uint32_t *table)
{
    for (int x = width; x-- > 0;)
        row[x] = table[((const uint8_t *)row)[x]];
}

/* As in libpng, an index past the palette's end is opaque black. */
static void tabulate_palette(png_structp png, png_infop info,
                             uint32_t table[PNG_MAX_PALETTE_LENGTH])
{
    png_colorp colours = NULL;
    png_bytep alphas = NULL;
    int colour_count = 0, alpha_count = 0;
    png_get_PLTE(png, info, &colours, &colour_count);
    png_get_tRNS(png, info, &alphas, &alpha_count, NULL);
    for (int i = 0; i < PNG_MAX_PALETTE_LENGTH; i++) {
        png_color colour = i < colour_count ? colours[i] : (png_color){0};
        table[i] = RGB(colour.red, colour.green, colour.blue) |
                   (uint32_t)(i < alpha_count ? alphas[i] : 255) << 24;
    }
}

/* Many programs write sRGB's own points and a gamma of 1/2.2 to mean sRGB, and browsers take them
 * so. */
static bool read_gamma_and_points(png_structp png, png_infop info, struct sink *sink,
                                  enum profile_space space)
{
    static const double srgb[8] = {0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06},
                        close_enough = 0.01;
    double gamma = 1 / 2.2, p[8];
    memcpy(p, srgb, sizeof p);
    png_get_gAMA(png, info, &gamma);
    png_get_cHRM(png, info, &p[0], &p[1], &p[2], &p[3], &p[4], &p[5], &p[6], &p[7]);
    bool differs = fabs(gamma - 1 / 2.2) > close_enough;
    for (int i = 0; i < COUNT_OF(p); i++)
        differs |= fabs(p[i] - srgb[i]) > close_enough;
    if (!differs)
        return true;
    struct buffer icc = {0};
    profile_describe(&icc, gamma, p, space);
    bool ok = sink_use_profile(sink, buffer_span(&icc), space);
    buffer_free(&icc);
    return ok;
}

static bool read_colour_space(png_structp png, png_infop info, struct sink *sink)
{
    enum profile_space space =
        png_get_color_type(png, info) & PNG_COLOR_MASK_COLOR ? SPACE_RGB : SPACE_GREY;
    png_charp name;
    png_bytep icc;
    png_uint_32 size;
    if (png_get_iCCP(png, info, &name, &(int){0}, &icc, &size))
        return sink_use_profile(sink, (struct span){(const char *)icc, size}, space);
    return png_get_valid(png, info, PNG_INFO_sRGB) || read_gamma_and_points(png, info, sink, space);
}

static bool read_rows(png_structp png, png_infop info, struct sink *sink)
{
    uint32_t table[PNG_MAX_PALETTE_LENGTH];
    bool indexed = png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE;
    if (indexed) {
        png_set_packing(png);
        tabulate_palette(png, info, table);
    } else {
        png_set_expand(png);
        png_set_strip_16(png);
        png_set_gray_to_rgb(png);
        png_set_add_alpha(png, 255, PNG_FILLER_AFTER);
    }
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    size_t width = (size_t)sink->stored.width;
    /* An interlaced file's rows are whole only in its last pass. */
    if ((passes > 1 && !sink_allocate_canvas(sink, &sink->canvas)) ||
        !sink_start_frame(sink, sink->stored, 0))
        return false;
    while (passes--)
        for (int y = 0; y < sink->stored.height; y++) {
            uint32_t *row = sink->canvas ? sink->canvas + (size_t)y * width : sink->row;
            png_read_row(png, (png_bytep)row, NULL);
            count_work(png, 4 * width);
            if (passes)
                continue;
            if (sink->canvas)
                memcpy(sink->row, row, 4 * width);
            if (indexed)
                expand_row(sink->row, sink->stored.width, table);
            if (!sink_add_row(sink))
                return false;
        }
    return true;
}

static bool read_pixels(png_structp png, png_infop info, struct reader *reader, struct sink *sink)
{
    struct span file = reader->rest;
    png_set_read_fn(png, reader, on_read);
    /* No limit of libpng's, so that sink_open() gives the error, with the numbers. */
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    /* Text is compressed, and could be a bomb. Only these chunks are of use. */
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
    if (!sink->as_stored)
        png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_AS_DEFAULT,
                                    (png_const_bytep) "eXIf\0iCCP\0sRGB\0gAMA\0cHRM", 5);
    png_read_info(png, info);
    if (!sink_open(sink, png_get_image_width(png, info), png_get_image_height(png, info),
                   MAX(apng_frames(file), 1), STILL_MAX_MEGAPIXELS) ||
        !read_colour_space(png, info, sink))
        return false;
    if (sink->out->frames > 1)
        return read_apng_frames(file, sink);
    if (!read_rows(png, info, sink))
        return false;
    png_read_end(png, info);
    png_uint_32 exif_size;
    png_bytep exif;
    if (png_get_eXIf_1(png, info, &exif_size, &exif))
        sink->orientation = exif_orientation((struct span){(const char *)exif, exif_size});
    return true;
}

static bool try_to_read_pixels(png_structp png, png_infop info, struct reader *reader,
                               struct sink *sink)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    return read_pixels(png, info, reader, sink);
}

bool read_png(struct span file, struct sink *sink)
{
    struct reader reader = {.rest = file, .ctx = sink->ctx, .err = sink->err};
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &reader, on_error, on_warning);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    bool ok = info ? try_to_read_pixels(png, info, &reader, sink) : error_out_of_memory(sink->err);
    png_destroy_read_struct(&png, &info, NULL);
    return ok;
}
