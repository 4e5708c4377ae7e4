/* PNGs with a palette, which we expand ourselves. */
#include "core/base/random.h"
#include "core/decode/decode.h"
#include "tests/support/unit.h"

#include <dlfcn.h>
#include <png.h>

enum { MAX_WIDTH = 17, HEIGHT = 9 };

static int colour_type_of_rows;

/* Stands in front of libpng's function, to see what the decoder asks it for. Its faulty expansion
 * runs only on ARM, so elsewhere the pixels could not tell. */
void png_read_update_info(png_structrp png, png_inforp info)
{
    void (*real)(png_structrp, png_inforp) = dlsym(RTLD_NEXT, "png_read_update_info");
    real(png, info);
    colour_type_of_rows = png_get_color_type(png, info);
}

struct indexed {
    int width, depth, interlace, colour_count, alpha_count;
    png_color colours[256];
    uint8_t alphas[256], indices[HEIGHT][MAX_WIDTH];
};

/* Some indices lie past the palette's end, and some colours have no alpha. */
static void fill_at_random(struct indexed *image, uint64_t *seed)
{
    image->colour_count = 1 + random_below(seed, 1 << image->depth);
    image->alpha_count = random_below(seed, 2) ? 0 : 1 + random_below(seed, image->colour_count);
    for (int i = 0; i < image->colour_count; i++) {
        uint64_t bits = random_next(seed);
        image->colours[i] = (png_color){(uint8_t)bits, (uint8_t)(bits >> 8), (uint8_t)(bits >> 16)};
        image->alphas[i] = (uint8_t)(bits >> 24);
    }
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < image->width; x++)
            image->indices[y][x] = (uint8_t)random_below(seed, 1 << image->depth);
}

static void on_write(png_structp png, png_bytep bytes, size_t size)
{
    buffer_add(png_get_io_ptr(png), bytes, size);
}

static struct buffer png_of(const struct indexed *image)
{
    struct buffer file = {0};
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_set_write_fn(png, &file, on_write, NULL);
    png_set_check_for_invalid_index(png, 0);
    png_set_IHDR(png, info, (png_uint_32)image->width, HEIGHT, image->depth, PNG_COLOR_TYPE_PALETTE,
                 image->interlace, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_set_PLTE(png, info, image->colours, image->colour_count);
    if (image->alpha_count)
        png_set_tRNS(png, info, image->alphas, image->alpha_count, NULL);
    png_write_info(png, info);
    png_set_packing(png);
    for (int passes = png_set_interlace_handling(png); passes > 0; passes--)
        for (int y = 0; y < HEIGHT; y++)
            png_write_row(png, image->indices[y]);
    png_write_end(png, info);
    png_destroy_write_struct(&png, &info);
    return file;
}

static void assert_decodes(const struct indexed *image)
{
    struct buffer file = png_of(image);
    struct render_context ctx = {.threads = 1};
    struct picture picture;
    struct error err;
    render_enter(&ctx);
    assert_true(picture_decode_stored(buffer_span(&file), &picture, &ctx, &err));
    assert_int_equal(colour_type_of_rows, PNG_COLOR_TYPE_PALETTE);
    const uint8_t *pixel = picture.rgba;
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < image->width; x++, pixel += 4) {
            int index = image->indices[y][x];
            png_color colour = image->colours[index]; /* Black past the palette's end. */
            const uint8_t wanted[] = {colour.red, colour.green, colour.blue,
                                      index < image->alpha_count ? image->alphas[index] : 255};
            assert_memory_equal(pixel, wanted, 4);
        }
    render_free(picture.rgba);
    render_leave(&ctx);
    buffer_free(&file);
}

TEST(every_depth_and_narrow_width_is_expanded_without_libpng)
{
    uint64_t seed = 1;
    for (int depth = 1; depth <= 8; depth *= 2)
        for (int width = 1; width <= MAX_WIDTH; width++)
            for (int interlace = PNG_INTERLACE_NONE; interlace < PNG_INTERLACE_LAST; interlace++) {
                struct indexed image = {.width = width, .depth = depth, .interlace = interlace};
                fill_at_random(&image, &seed);
                assert_decodes(&image);
            }
}

MAIN(RUN(every_depth_and_narrow_width_is_expanded_without_libpng))
