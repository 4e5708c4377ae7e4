/* GIF, by giflib's calls for a line at a time. The file is read twice, first to count its frames.
 */
#include "core/decode/readers.h"

#include <gif_lib.h>
#include <string.h>

enum {
    LIBRARY_BYTES = 2 << 20, /* It keeps each frame's palette. */
};

struct reader {
    struct span rest;
    GifFileType *gif;
    GraphicsControlBlock control; /* For the next frame. */
    struct sink *sink;
};

static int on_read(GifFileType *gif, GifByteType *out, int wanted)
{
    struct reader *reader = gif->UserData;
    size_t size = MIN((size_t)wanted, reader->rest.size);
    memcpy(out, reader->rest.data, size);
    reader->rest = span_after(reader->rest, size);
    return (int)size;
}

static bool refuse(const struct reader *reader, int status)
{
    const char *cause = reader->rest.size ? GifErrorString(status) : "the file is cut short";
    return error_set(reader->sink->err, ERROR_BAD_IMAGE, "The GIF cannot be read: %s.",
                     cause ? cause : "it is damaged");
}

static bool check(const struct reader *reader, int result)
{
    return result == GIF_OK || refuse(reader, reader->gif->Error);
}

static bool read_extension(struct reader *reader)
{
    int code;
    GifByteType *block;
    bool ok = check(reader, DGifGetExtension(reader->gif, &code, &block));
    if (ok && block && code == GRAPHICS_EXT_FUNC_CODE)
        DGifExtensionToGCB(block[0], block + 1, &reader->control);
    while (ok && block)
        ok = check(reader, DGifGetExtensionNext(reader->gif, &block));
    return ok;
}

/* Reads on to a frame's pixels. Sets `*found` to false at the end, which some files leave unmarked.
 */
static bool find_frame(struct reader *reader, bool *found)
{
    reader->control = (GraphicsControlBlock){.TransparentColor = NO_TRANSPARENT_COLOR};
    GifRecordType type = EXTENSION_RECORD_TYPE;
    while (type == EXTENSION_RECORD_TYPE && reader->rest.size)
        if (!check(reader, DGifGetRecordType(reader->gif, &type)) ||
            (type == EXTENSION_RECORD_TYPE && !read_extension(reader)))
            return false;
    *found = type == IMAGE_DESC_RECORD_TYPE;
    return !*found || check(reader, DGifGetImageDesc(reader->gif));
}

static bool skip_pixels(struct reader *reader)
{
    GifByteType *block;
    bool ok = check(reader, DGifGetCode(reader->gif, &(int){0}, &block));
    while (ok && block)
        ok = check(reader, DGifGetCodeNext(reader->gif, &block));
    return ok;
}

static bool count_frames(struct reader *reader)
{
    uint32_t frames = 0;
    for (bool found = true; found && frames <= TIMELINE_MAX_FRAMES; frames += found)
        if (!find_frame(reader, &found) || (found && !skip_pixels(reader)))
            return false;
    if (!frames)
        return refuse(reader, D_GIF_ERR_NO_IMAG_DSCR);
    return sink_open(reader->sink, (uint32_t)reader->gif->SWidth, (uint32_t)reader->gif->SHeight,
                     frames, STILL_MAX_MEGAPIXELS);
}

/* The row of the picture that an interlaced frame stores as its `nth`. */
static int interlaced_row(int nth, int height)
{
    static const int starts[] = {0, 4, 2, 1}, steps[] = {8, 8, 4, 2};
    int pass = 0;
    for (; pass < COUNT_OF(starts) - 1; pass++) {
        int rows = (height - starts[pass] + steps[pass] - 1) / steps[pass];
        if (nth < rows)
            break;
        nth -= rows;
    }
    return starts[pass] + nth * steps[pass];
}

/* A transparent pixel with nothing under it keeps its colour, which Floater reads. */
static void draw_line(uint32_t *row, const uint8_t *line, int width, const ColorMapObject *palette,
                      int transparent)
{
    for (int x = 0; x < width; x++) {
        GifColorType entry =
            line[x] < palette->ColorCount ? palette->Colors[line[x]] : (GifColorType){0};
        if (line[x] != transparent || !(row[x] & OPAQUE))
            row[x] =
                RGB(entry.Red, entry.Green, entry.Blue) | (line[x] != transparent ? OPAQUE : 0);
    }
}

static bool draw_frame(struct reader *reader)
{
    struct sink *sink = reader->sink;
    const GifImageDesc *image = &reader->gif->Image;
    const ColorMapObject *palette = image->ColorMap ? image->ColorMap : reader->gif->SColorMap;
    if (!palette || !image->Width || !image->Height)
        return refuse(reader, palette ? D_GIF_ERR_IMAGE_DEFECT : D_GIF_ERR_NO_COLOR_MAP);
    int mode = reader->control.DisposalMode;
    enum disposal disposal = mode == DISPOSE_BACKGROUND ? DISPOSAL_CLEAR : DISPOSAL_KEEP;
    disposal = mode == DISPOSE_PREVIOUS ? DISPOSAL_RESTORE : disposal;
    if (!sink_before_drawing(sink, disposal))
        return false;
    uint8_t line[UINT16_MAX];
    int visible = MIN(image->Width, sink->stored.width - image->Left);
    for (int nth = 0; nth < image->Height; nth++) {
        if (!check(reader, DGifGetLine(reader->gif, line, image->Width)) ||
            (nth % 64 == 0 && !render_checkpoint(sink->ctx, sink->err)))
            return false;
        int y = image->Top + (image->Interlace ? interlaced_row(nth, image->Height) : nth);
        if (y < sink->stored.height && visible > 0)
            draw_line(sink->canvas + (size_t)y * (size_t)sink->stored.width + image->Left, line,
                      visible, palette, reader->control.TransparentColor);
    }
    int delay_ms = 10 * reader->control.DelayTime;
    return sink_show_canvas(sink,
                            (struct rect){image->Left, image->Top, image->Width, image->Height},
                            disposal, delay_as_shown(delay_ms));
}

static bool draw_frames(struct reader *reader)
{
    for (bool found; reader->sink->frames_started < reader->sink->out->frames;)
        if (!find_frame(reader, &found) ||
            !(found ? draw_frame(reader) : refuse(reader, D_GIF_ERR_IMAGE_DEFECT)))
            return false;
    return true;
}

static bool read_through(struct span file, struct sink *sink, bool (*pass)(struct reader *))
{
    struct reader reader = {.rest = file, .sink = sink};
    int status;
    reader.gif = DGifOpen(&reader, on_read, &status);
    if (!reader.gif)
        return refuse(&reader, status);
    bool ok = pass(&reader);
    DGifCloseFile(reader.gif, &status);
    return ok;
}

bool read_gif(struct span file, struct sink *sink)
{
    return sink_reserve(sink, LIBRARY_BYTES) && read_through(file, sink, count_frames) &&
           read_through(file, sink, draw_frames);
}
