#include "core/decode/readers.h"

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

/* Turns the indices at the start of each row into RGBA, from the right so that none is overwritten
 * before it is read. libpng could do this, but on ARM its expansion wrote outside the row until
 * 1.6.56 (CVE-2026-33636). As there, an index past the palette's end is opaque black. */
static void expand_palette(png_structp png, png_infop info, struct picture *picture)
{
    png_colorp colours = NULL;
    png_bytep alphas = NULL;
    int colour_count = 0, alpha_count = 0;
    png_get_PLTE(png, info, &colours, &colour_count);
    png_get_tRNS(png, info, &alphas, &alpha_count, NULL);
    uint8_t table[PNG_MAX_PALETTE_LENGTH][4];
    for (int i = 0; i < PNG_MAX_PALETTE_LENGTH; i++) {
        png_color colour = i < colour_count ? colours[i] : (png_color){0};
        uint8_t alpha = i < alpha_count ? alphas[i] : 255;
        memcpy(table[i], (uint8_t[]){colour.red, colour.green, colour.blue, alpha}, 4);
    }

    size_t width = (size_t)picture->width;
    for (int y = 0; y < picture->height; y++) {
        uint8_t *row = picture->rgba + (size_t)y * width * 4;
        for (size_t x = width; x-- > 0;)
            memcpy(row + 4 * x, table[row[x]], 4);
        count_work(png, width * 4);
    }
}

static bool read_pixels(png_structp png, png_infop info, struct reader *reader, struct picture *out,
                        int *orientation)
{
    png_set_read_fn(png, reader, on_read);
    /* No limit of libpng's, so that picture_allocate() gives the error, with the numbers. */
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    /* Text and profiles are compressed, and could be bombs. Only EXIF data is of use. */
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_AS_DEFAULT, (png_const_bytep) "eXIf", 1);
    png_read_info(png, info);
    if (!picture_allocate(out, png_get_image_width(png, info), png_get_image_height(png, info),
                          reader->ctx, reader->err))
        return false;

    bool indexed = png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE;
    if (indexed) {
        png_set_packing(png);
    } else {
        png_set_expand(png);
        png_set_strip_16(png);
        png_set_gray_to_rgb(png);
        png_set_add_alpha(png, 255, PNG_FILLER_AFTER);
    }
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    size_t row_size = (size_t)out->width * 4;
    while (passes--)
        for (int y = 0; y < out->height; y++) {
            png_read_row(png, out->rgba + (size_t)y * row_size, NULL);
            count_work(png, row_size);
        }
    if (indexed)
        expand_palette(png, info, out);
    png_read_end(png, info);

    png_uint_32 exif_size;
    png_bytep exif;
    if (png_get_eXIf_1(png, info, &exif_size, &exif))
        *orientation = exif_orientation((struct span){(const char *)exif, exif_size});
    return true;
}

static bool try_to_read_pixels(png_structp png, png_infop info, struct reader *reader,
                               struct picture *out, int *orientation)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    return read_pixels(png, info, reader, out, orientation);
}

bool read_png(struct span file, struct picture *out, int *orientation, struct render_context *ctx,
              struct error *err)
{
    struct reader reader = {.rest = file, .ctx = ctx, .err = err};
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &reader, on_error, on_warning);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    bool ok =
        info ? try_to_read_pixels(png, info, &reader, out, orientation) : error_out_of_memory(err);
    png_destroy_read_struct(&png, &info, NULL);
    return ok;
}
