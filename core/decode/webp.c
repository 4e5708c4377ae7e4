/* WebP, by libwebp, which shrinks a still as it decodes and lays an animation's frames together. */
#include "core/decode/readers.h"

#include <webp/decode.h>
#include <webp/demux.h>

enum { BYTES_BETWEEN_CHECKS = 64 << 10, LOSSY = 1 };

static bool refuse(struct sink *sink, bool is_cut_short)
{
    return error_set(sink->err, ERROR_BAD_IMAGE, "The WebP picture cannot be read: %s.",
                     is_cut_short ? "the file is cut short" : "it is damaged");
}

bool webp_is_animated(struct span file)
{
    enum { FLAGS_AT = 20 };
    return file.size > FLAGS_AT && span_starts_with(span_after(file, 12), "VP8X") &&
           file.data[FLAGS_AT] & ANIMATION_FLAG;
}

/* Absent if the file has none. */
static struct span find_chunk(const WebPDemuxer *demuxer, const char *name)
{
    WebPChunkIterator chunk;
    if (!WebPDemuxGetChunk(demuxer, name, 1, &chunk))
        return (struct span){0};
    struct span data = {(const char *)chunk.chunk.bytes, chunk.chunk.size};
    WebPDemuxReleaseChunkIterator(&chunk);
    return data;
}

static bool read_header(const WebPData *data, struct sink *sink)
{
    WebPDemuxState state;
    WebPDemuxer *demuxer = WebPDemuxPartial(data, &state);
    if (!demuxer || state != WEBP_DEMUX_DONE || !WebPDemuxGetI(demuxer, WEBP_FF_FRAME_COUNT)) {
        WebPDemuxDelete(demuxer);
        return refuse(sink,
                      state == WEBP_DEMUX_PARSING_HEADER || state == WEBP_DEMUX_PARSED_HEADER);
    }
    struct span icc = find_chunk(demuxer, "ICCP"), exif = find_chunk(demuxer, "EXIF");
    if (exif.size > 6)
        sink->orientation =
            exif_orientation(span_after(exif, span_starts_with(exif, "Exif") ? 6 : 0));
    bool ok = sink_open(sink, WebPDemuxGetI(demuxer, WEBP_FF_CANVAS_WIDTH),
                        WebPDemuxGetI(demuxer, WEBP_FF_CANVAS_HEIGHT),
                        WebPDemuxGetI(demuxer, WEBP_FF_FRAME_COUNT), STILL_MAX_MEGAPIXELS) &&
              (!icc.data || sink_use_profile(sink, icc, SPACE_RGB));
    WebPDemuxDelete(demuxer);
    return ok;
}

static size_t stored_bytes(const struct sink *sink)
{
    return 4 * (size_t)sink->stored.width * (size_t)sink->stored.height;
}

/* The file is fed a piece at a time, so that the render can be paused or stopped. */
static bool feed(WebPIDecoder *decoder, const WebPData *data, struct sink *sink)
{
    VP8StatusCode status = VP8_STATUS_SUSPENDED;
    for (size_t size = 0; status == VP8_STATUS_SUSPENDED && size < data->size;) {
        size = MIN(size + BYTES_BETWEEN_CHECKS, data->size);
        status = WebPIUpdate(decoder, data->bytes, size);
        if (!render_checkpoint(sink->ctx, sink->err))
            return false;
    }
    if (status == VP8_STATUS_OUT_OF_MEMORY)
        return error_out_of_memory(sink->err);
    return status == VP8_STATUS_OK || refuse(sink, status == VP8_STATUS_SUSPENDED);
}

static bool read_still(const WebPData *data, struct sink *sink)
{
    WebPDecoderConfig config;
    if (!WebPInitDecoderConfig(&config) ||
        WebPGetFeatures(data->bytes, data->size, &config.input) != VP8_STATUS_OK ||
        config.input.width != sink->stored.width || config.input.height != sink->stored.height)
        return refuse(sink, false);
    /* Lossless pixels, and a lossy picture's alpha, are held whole. */
    bool is_held_whole = config.input.format != LOSSY || config.input.has_alpha;
    if (!sink_reserve(sink, is_held_whole ? stored_bytes(sink) * 5 / 4 : stored_bytes(sink) / 64))
        return false;
    /* It is decoded straight into the result, whose rows the sink then converts where they lie. */
    struct picture *out = sink->out;
    struct dimensions size = {out->width, out->height};
    config.options.use_scaling =
        size.width < sink->stored.width || size.height < sink->stored.height;
    config.options.scaled_width = size.width;
    config.options.scaled_height = size.height;
    config.output.colorspace = MODE_RGBA;
    config.output.is_external_memory = 1;
    config.output.u.RGBA =
        (WebPRGBABuffer){out->rgba, 4 * size.width, 4 * (size_t)size.width * (size_t)size.height};
    WebPIDecoder *decoder = WebPIDecode(NULL, 0, &config);
    bool ok = decoder ? feed(decoder, data, sink) : error_out_of_memory(sink->err);
    WebPIDelete(decoder);
    return ok && sink_add_frame(sink, (const void *)out->rgba, size, 0);
}

static bool read_animation(const WebPData *data, struct sink *sink)
{
    /* Two canvases, and a frame being decoded. */
    if (!sink_reserve(sink, 3 * stored_bytes(sink)))
        return false;
    WebPAnimDecoder *decoder = WebPAnimDecoderNew(data, NULL);
    bool ok = decoder || refuse(sink, false);
    for (int started_ms = 0, ends_ms; ok && sink->frames_started < sink->out->frames;
         started_ms = ends_ms) {
        uint8_t *canvas;
        ends_ms = started_ms;
        ok = WebPAnimDecoderGetNext(decoder, &canvas, &ends_ms)
                 ? sink_add_frame(
                       sink, (const void *)canvas, sink->stored,
                       delay_as_shown((int32_t)((uint32_t)ends_ms - (uint32_t)started_ms)))
                 : refuse(sink, false);
    }
    WebPAnimDecoderDelete(decoder);
    return ok;
}

bool read_webp(struct span file, struct sink *sink)
{
    WebPData data = {(const uint8_t *)file.data, file.size};
    /* The demuxer allocates for each chunk, and a chunk may be as small as 8 bytes. */
    bool is_extended = span_starts_with(span_after(file, 12), "VP8X");
    return sink_reserve(sink, is_extended ? 4 * file.size : 0) && read_header(&data, sink) &&
           (webp_is_animated(file) ? read_animation : read_still)(&data, sink);
}
