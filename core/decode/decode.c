#include "core/decode/readers.h"

#include <string.h>

struct kind {
    size_t offset;
    struct span mark;
    const char *name;
    picture_reader *read; /* NULL if we cannot. */
};

#define MARK(bytes)                \
    {                              \
        (bytes), sizeof(bytes) - 1 \
    }

/* The first that matches counts. */
static const struct kind kinds[] = {
    {0, MARK("\x89PNG"), "PNG", read_png},
    {0, MARK("\xff\xd8\xff"), "JPEG", read_jpeg},
    {0, MARK("GIF87a"), "GIF", read_gif},
    {0, MARK("GIF89a"), "GIF", read_gif},
    {8, MARK("WEBPVP8"), "WebP", read_webp},
    {4, MARK("ftypavi"), "AVIF", NULL},
    {4, MARK("ftyphe"), "HEIC", NULL},
    {4, MARK("ftypmif1"), "HEIC or AVIF", NULL},
    {4, MARK("ftypmsf1"), "HEIC or AVIF", NULL},
    {4, MARK("ftyp"), "a video", NULL},
    {0, MARK("II*\0"), "TIFF", NULL},
    {0, MARK("MM\0*"), "TIFF", NULL},
    {0, MARK("\xff\x0a"), "JPEG XL", NULL},
    {4, MARK("JXL \r\n"), "JPEG XL", NULL},
    {0, MARK("%PDF-"), "PDF", NULL},
};

static bool has_mark(struct span file, size_t offset, struct span mark)
{
    return file.size >= offset + mark.size && memcmp(file.data + offset, mark.data, mark.size) == 0;
}

/* These two could start a program, so more than their first bytes is asked of them. */
static const struct kind *kind_that_looks_like_text(struct span file)
{
    static const struct kind bmp = {.name = "BMP"}, svg = {.name = "SVG"};
    enum { HEAD_BYTES = 1024, BMP_RESERVED = 6 };
    if (span_starts_with(file, "BM") && has_mark(file, BMP_RESERVED, (struct span)MARK("\0\0\0\0")))
        return &bmp;
    struct span head = span_trim((struct span){file.data, MIN(file.size, HEAD_BYTES)});
    bool is_markup = span_starts_with(head, "<") || span_starts_with(head, "\xef\xbb\xbf<");
    return is_markup && span_find(head, "<svg") && span_find(head, "=\"") ? &svg : NULL;
}

static const struct kind *kind_of(struct span file)
{
    for (const struct kind *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++)
        if (has_mark(file, kind->offset, kind->mark))
            return kind;
    return kind_that_looks_like_text(file);
}

bool picture_is_recognised(struct span file)
{
    return file.size && kind_of(file);
}

bool picture_may_move(struct span file)
{
    const struct kind *kind = file.size ? kind_of(file) : NULL;
    picture_reader *read = kind ? kind->read : NULL;
    return read == read_gif || (read == read_png && apng_frames(file) > 1) ||
           (read == read_webp && webp_is_animated(file));
}

static bool refuse(struct span file, const struct kind *kind, struct error *err)
{
    const char *name = file.size ? "of an unknown kind" : "empty";
    if (kind)
        name = kind->name;
    else if (span_starts_with(span_trim(file), "<"))
        name = "markup, such as SVG or HTML";
    error_set(err, ERROR_BAD_IMAGE, "The file is %s; it must be PNG, JPEG, WebP or GIF.", name);
    if (kind)
        error_hint(err, "Export it as one of those, or open it in the playground, which takes "
                        "whatever the browser can show.");
    if (span_starts_with(span_of(name), "HEIC"))
        error_hint(err, "An iPhone saves JPEG under Settings, Camera, Formats, Most Compatible.");
    return false;
}

static bool decode(struct span file, struct sink *sink)
{
    struct picture *out = sink->out;
    *out = (struct picture){0};
    if (file.size > PICTURE_MAX_FILE_BYTES)
        return error_set(sink->err, ERROR_TOO_LARGE,
                         "The picture is %zu bytes; the limit is %d (50 MiB).", file.size,
                         PICTURE_MAX_FILE_BYTES);
    const struct kind *kind = file.size ? kind_of(file) : NULL;
    if (!kind || !kind->read)
        return refuse(file, kind, sink->err);
    bool ok = kind->read(file, sink);
    sink_close(sink);
    if (ok && !sink->as_stored && out->frames == 1)
        ok = exif_turn_upright(out, sink->orientation, sink->ctx, sink->err);
    if (!ok) {
        render_free(out->rgba);
        out->rgba = NULL;
    }
    return ok;
}

bool picture_decode_stored(struct span file, struct picture *out, struct render_context *ctx,
                           struct error *err)
{
    return decode(file, &(struct sink){.as_stored = true,
                                       .out = out,
                                       .warnings = &(struct warnings){""},
                                       .ctx = ctx,
                                       .err = err});
}

bool picture_decode_photo(struct span file, int max_side, struct background background,
                          struct picture *out, struct warnings *warnings,
                          struct render_context *ctx, struct error *err)
{
    return decode(file, &(struct sink){.as_stored = background.kind == BACKGROUND_NONE,
                                       .max_side = max_side,
                                       .background = background.kind == BACKGROUND_COLOUR
                                                         ? background.colour
                                                         : RGB(255, 255, 255),
                                       .out = out,
                                       .warnings = warnings,
                                       .ctx = ctx,
                                       .err = err,
                                       .orientation = UPRIGHT});
}
