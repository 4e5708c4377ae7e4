#include "core/decode/readers.h"
#include "core/frames/frame.h"

bool picture_allocate(struct picture *picture, uint32_t width, uint32_t height,
                      struct render_context *ctx, struct error *err)
{
    if (width > FRAME_MAX_SIDE || height > FRAME_MAX_SIDE ||
        (uint64_t)width * height > FRAME_MAX_PIXELS)
        return error_set(
            err, ERROR_TOO_LARGE,
            "The picture is %u by %u; the limit is %d pixels (16 megapixels), and %d on a side.",
            width, height, FRAME_MAX_PIXELS, FRAME_MAX_SIDE);
    *picture = (struct picture){(int)width, (int)height,
                                render_alloc(ctx, (size_t)width * height * 4, err)};
    return picture->rgba;
}

static bool is_png(struct span file)
{
    return span_starts_with(file, "\x89PNG");
}

static bool is_jpeg(struct span file)
{
    return span_starts_with(file, "\xff\xd8\xff");
}

bool picture_is_png_or_jpeg(struct span file)
{
    return is_png(file) || is_jpeg(file);
}

static bool refuse_foreign(struct span file, const char *wanted, struct error *err)
{
    static const struct {
        size_t offset;
        const char *mark, *name;
    } kinds[] = {
        {0, "\xff\xd8\xff", "a JPEG"},
        {0, "GIF8", "a GIF"},
        {8, "WEBP", "a WebP picture"},
        {4, "ftyp", "HEIC, AVIF or a video"},
        {0, "BM", "a BMP"},
        {0, "II*", "a TIFF"},
        {0, "%PDF", "a PDF"},
        {0, "<", "markup, such as SVG or HTML"},
    };
    const char *name = file.size ? "of an unknown kind" : "empty";
    for (int i = 0; i < COUNT_OF(kinds); i++)
        if (file.size > kinds[i].offset &&
            span_starts_with(span_after(file, kinds[i].offset), kinds[i].mark))
            name = kinds[i].name;
    return error_set(err, ERROR_BAD_IMAGE, "The file is %s; it must be %s.", name, wanted);
}

static bool free_unless_ok(bool ok, struct picture *picture)
{
    if (!ok) {
        render_free(picture->rgba);
        picture->rgba = NULL;
    }
    return ok;
}

bool picture_decode_png(struct span file, struct picture *out, struct render_context *ctx,
                        struct error *err)
{
    *out = (struct picture){0};
    if (!is_png(file))
        return refuse_foreign(file, "a PNG", err);
    return free_unless_ok(read_png(file, out, &(int){UPRIGHT}, ctx, err), out);
}

bool picture_decode_photo(struct span file, struct picture *out, struct render_context *ctx,
                          struct error *err)
{
    *out = (struct picture){0};
    if (file.size > PICTURE_MAX_FILE_BYTES)
        return error_set(err, ERROR_TOO_LARGE, "The picture is %zu bytes; the limit is %d (20 MB).",
                         file.size, PICTURE_MAX_FILE_BYTES);
    if (!picture_is_png_or_jpeg(file))
        return refuse_foreign(file, "a PNG or a JPEG", err);
    int orientation = UPRIGHT;
    return free_unless_ok(
        (is_png(file) ? read_png : read_jpeg)(file, out, &orientation, ctx, err) &&
            exif_turn_upright(out, orientation, ctx, err),
        out);
}
