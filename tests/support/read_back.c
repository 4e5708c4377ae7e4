#include "tests/support/read_back.h"

#include <assert.h>
#include <gif_lib.h>
#include <stdlib.h>
#include <string.h>
#include <wels/codec_api.h>
#include <zlib.h>

/* Adds a frame that starts as a copy of the one before, and returns it. */
static uint32_t *add_frame(struct decoded *out, struct rect changed)
{
    size_t pixels = (size_t)out->width * (size_t)out->height;
    assert(pixels && changed.width > 0 && changed.left + changed.width <= out->width);
    assert(changed.height > 0 && changed.top + changed.height <= out->height);
    assert(out->frames || (changed.width == out->width && changed.height == out->height));
    out->colours = realloc(out->colours, (size_t)(out->frames + 1) * pixels * sizeof(uint32_t));
    assert(out->colours);
    uint32_t *frame = out->colours + (size_t)out->frames * pixels;
    if (out->frames++)
        memcpy(frame, frame - pixels, pixels * sizeof *frame);
    else
        memset(frame, 0xff, pixels * sizeof *frame); /* No colour, should a pixel be left out. */
    return frame;
}

static int on_gif_read(GifFileType *gif, GifByteType *out, int wanted)
{
    struct span *rest = gif->UserData;
    size_t size = MIN((size_t)wanted, rest->size);
    memcpy(out, rest->data, size);
    *rest = span_after(*rest, size);
    return (int)size;
}

static void add_gif_frame(struct decoded *out, GifFileType *gif, int index)
{
    const GifImageDesc *image = &gif->SavedImages[index].ImageDesc;
    const ColorMapObject *palette = image->ColorMap ? image->ColorMap : gif->SColorMap;
    const GifByteType *pixel = gif->SavedImages[index].RasterBits;
    GraphicsControlBlock control;
    int status = DGifSavedExtensionToGCB(gif, index, &control);
    assert(status == GIF_OK && control.DisposalMode == DISPOSE_DO_NOT);
    uint32_t *frame =
        add_frame(out, (struct rect){image->Left, image->Top, image->Width, image->Height});
    for (int y = image->Top; y < image->Top + image->Height; y++)
        for (int x = image->Left; x < image->Left + image->Width; x++, pixel++) {
            assert(*pixel < palette->ColorCount);
            GifColorType colour = palette->Colors[*pixel];
            if (*pixel != control.TransparentColor)
                frame[y * out->width + x] = RGB(colour.Red, colour.Green, colour.Blue);
        }
}

static struct decoded read_gif(struct span file)
{
    int status;
    GifFileType *gif = DGifOpen(&file, on_gif_read, &status);
    assert(gif);
    status = DGifSlurp(gif);
    assert(status == GIF_OK && !file.size);
    struct decoded out = {.width = gif->SWidth, .height = gif->SHeight};
    for (int index = 0; index < gif->ImageCount; index++)
        add_gif_frame(&out, gif, index);
    DGifCloseFile(gif, &status);
    return out;
}

struct png_reader {
    struct decoded out;
    int bits; /* In a pixel. */
    struct rect rect;
    const uint8_t *palette;
    uint32_t palette_size, sequence;
};

static uint32_t number_at(const uint8_t *bytes)
{
    return (uint32_t)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

static int predict(int filter, int left, int above, int corner)
{
    int estimate = left + above - corner;
    int to_left = abs(estimate - left), to_above = abs(estimate - above);
    int to_corner = abs(estimate - corner);
    int paeth = to_left <= to_above && to_left <= to_corner ? left
                : to_above <= to_corner                     ? above
                                                            : corner;
    const int predictions[] = {0, left, above, (left + above) / 2, paeth};
    assert(filter < COUNT_OF(predictions));
    return predictions[filter];
}

static uint32_t colour_in_row(const struct png_reader *png, const uint8_t *row, int x)
{
    const uint8_t *rgb = row + 3 * x;
    if (png->bits <= 8) {
        int bit = x * png->bits;
        uint32_t index = row[bit / 8] >> (8 - png->bits - bit % 8) & ((1 << png->bits) - 1);
        assert(png->palette && 3 * index < png->palette_size);
        rgb = png->palette + 3 * index;
    }
    return RGB(rgb[0], rgb[1], rgb[2]);
}

static void add_png_frame(struct png_reader *png, const uint8_t *stream, size_t stream_size)
{
    struct rect rect = png->rect;
    uint32_t *frame = add_frame(&png->out, rect);
    int row_size = (rect.width * png->bits + 7) / 8, step = (png->bits + 7) / 8;
    uLong wanted = (uLong)(1 + row_size) * (uLong)rect.height, size = wanted, used = stream_size;
    uint8_t *scanlines = malloc(size);
    assert(scanlines);
    int status = uncompress2(scanlines, &size, stream, &used);
    assert(status == Z_OK && size == wanted && used == stream_size);
    for (int y = 0; y < rect.height; y++) {
        uint8_t *row = scanlines + y * (1 + row_size) + 1;
        for (int i = 0; i < row_size; i++)
            row[i] += predict(row[-1], i >= step ? row[i - step] : 0, y ? row[i - 1 - row_size] : 0,
                              y && i >= step ? row[i - step - 1 - row_size] : 0);
        for (int x = 0; x < rect.width; x++)
            frame[(rect.top + y) * png->out.width + rect.left + x] = colour_in_row(png, row, x);
    }
    free(scanlines);
}

static void read_chunk(struct png_reader *png, struct span type, const uint8_t *data, uint32_t size)
{
    if (span_is(type, "fcTL") || span_is(type, "fdAT")) {
        assert(number_at(data) == png->sequence);
        png->sequence++;
    }
    if (span_is(type, "IHDR")) {
        png->rect.width = png->out.width = (int)number_at(data);
        png->rect.height = png->out.height = (int)number_at(data + 4);
        png->bits = data[9] == 3 ? data[8] : 3 * data[8];
    } else if (span_is(type, "PLTE")) {
        png->palette = data;
        png->palette_size = size;
    } else if (span_is(type, "fcTL")) {
        png->rect = (struct rect){(int)number_at(data + 12), (int)number_at(data + 16),
                                  (int)number_at(data + 4), (int)number_at(data + 8)};
    } else if (span_is(type, "IDAT")) {
        add_png_frame(png, data, size);
    } else if (span_is(type, "fdAT")) {
        add_png_frame(png, data + 4, size - 4);
    }
}

static struct decoded read_png(struct span file)
{
    struct png_reader png = {0};
    assert(span_starts_with(file, "\x89PNG\r\n\x1a\n"));
    for (file = span_after(file, 8); file.size;) {
        const uint8_t *chunk = (const uint8_t *)file.data;
        uint32_t size = number_at(chunk);
        assert(12 + size <= file.size);
        assert(crc32(0, chunk + 4, 4 + size) == number_at(chunk + 8 + size));
        read_chunk(&png, (struct span){file.data + 4, 4}, chunk + 8, size);
        file = span_after(file, 12 + size);
    }
    return png.out;
}

/* The contents of the first box with this name. Nothing before the samples looks like one by
 * chance. */
static const uint8_t *find_box(struct span file, const char *name)
{
    const uint8_t *box = memmem(file.data, file.size, name, 4);
    assert(box);
    return box + 4;
}

static uint8_t clipped(double value)
{
    return (uint8_t)MIN(MAX(value + 0.5, 0), 255);
}

static void add_video_frame(struct decoded *out, uint8_t *const planes[3],
                            const SSysMEMBuffer *layout)
{
    out->width = layout->iWidth;
    out->height = layout->iHeight;
    uint32_t *frame = add_frame(out, (struct rect){0, 0, out->width, out->height});
    for (int y = 0; y < out->height; y++)
        for (int x = 0; x < out->width; x++) {
            int at = y / 2 * layout->iStride[1] + x / 2;
            double luma = (planes[0][y * layout->iStride[0] + x] - 16) * 255.0 / 219;
            double blue = (planes[1][at] - 128) * 255.0 / 224,
                   red = (planes[2][at] - 128) * 255.0 / 224;
            *frame++ =
                RGB(clipped(luma + 1.5748 * red), clipped(luma - 0.1873 * blue - 0.4681 * red),
                    clipped(luma + 1.8556 * blue));
        }
}

static void add_nal_unit(struct buffer *stream, const uint8_t *unit, size_t size)
{
    buffer_add(stream, "\0\0\0\1", 4);
    buffer_add(stream, unit, size);
}

static struct decoded read_mp4(struct span file)
{
    struct decoded out = {0};
    struct buffer stream = {0};
    const uint8_t *sequence = find_box(file, "avcC") + 8, *picture = sequence + sequence[-1] + 3;
    add_nal_unit(&stream, sequence, sequence[-1]);
    add_nal_unit(&stream, picture, picture[-1]);
    ISVCDecoder *decoder;
    long status = WelsCreateDecoder(&decoder);
    status |= (*decoder)->Initialize(
        decoder, &(SDecodingParam){.sVideoProperty.eVideoBsType = VIDEO_BITSTREAM_AVC});
    const uint8_t *sizes = find_box(file, "stsz") + 12;
    const uint8_t *at = (const uint8_t *)file.data + number_at(find_box(file, "stco") + 8);
    for (uint32_t index = 0; index < number_at(sizes - 4); index++) {
        for (const uint8_t *end = at + number_at(sizes + 4 * index); at < end;
             at += 4 + number_at(at))
            add_nal_unit(&stream, at + 4, number_at(at));
        uint8_t *planes[3];
        SBufferInfo info = {0};
        status |= (*decoder)->DecodeFrameNoDelay(decoder, (const uint8_t *)stream.data,
                                                 (int)stream.size, planes, &info);
        if (!info.iBufferStatus) /* It holds main profile's frames back, in case they are out of
                                    order. */
            status |= (*decoder)->FlushFrame(decoder, planes, &info);
        assert(status == 0 && info.iBufferStatus);
        add_video_frame(&out, planes, &info.UsrData.sSystemBuffer);
        buffer_truncate(&stream, 0);
    }
    assert(at == (const uint8_t *)file.data + file.size);
    WelsDestroyDecoder(decoder);
    buffer_free(&stream);
    return out;
}

struct decoded read_back(const struct format *format, struct encoded file)
{
    struct span bytes = {(const char *)file.bytes, file.size};
    if (strcmp(format->name, "gif") == 0)
        return read_gif(bytes);
    if (strcmp(format->name, "mp4") == 0)
        return read_mp4(bytes);
    assert(strcmp(format->name, "png") == 0);
    return read_png(bytes);
}
