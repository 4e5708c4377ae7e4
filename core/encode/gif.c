/* Frame differencing: compresses the rectangle that each frame changes, in parallel. Pixels that
 * stay the same may be made transparent, which halves some files and doubles others, so a trial on
 * samples decides. */
#include "core/encode/gif.h"

#include "core/encode/gif_file.h"
#include "core/encode/indexed_frames.h"

#include <string.h>

enum { MAX_TRIALS = 6, FRAMES_PER_TRIAL = 8, WIDEN_SLACK = 8 };

struct worker {
    struct scratch_buffer pixels, scaled;
    struct gif_compressor compressor;
};

/* What a frame changes, ready to compress. */
struct delta {
    struct rect rect;
    struct gif_image image;
    /* The bytes at `image.indices` by which equal frames are recognised: the pixels, then the
     * transparent index and any palette of its own. */
    size_t content_size;
};

struct encoder {
    struct frame_source *source;
    struct indexed_frames *indexed;
    struct compressed_frames *compressed;
    int trials;                    /* How many sample frames are compressed both ways. */
    _Atomic size_t trial_sizes[2]; /* Without transparency, and with. */
    struct worker workers[];
};

/* The index after the palette's last, or else one that no changed pixel has. */
static int find_free_index(const struct indexed_frame *current,
                           const struct indexed_frame *previous, struct rect rect)
{
    if (current->palette->count < PALETTE_MAX_COLOURS)
        return current->palette->count;
    bool used[PALETTE_MAX_COLOURS + 1] = {false};
    for (int y = 0; y < rect.height; y++) {
        const uint8_t *row = frame_row(&current->frame, rect, y),
                      *before = frame_row(&previous->frame, rect, y);
        for (int x = 0; x < rect.width; x++)
            used[row[x] == before[x] ? PALETTE_MAX_COLOURS : row[x]] = true;
    }
    const bool *unused = memchr(used, false, PALETTE_MAX_COLOURS);
    return unused ? (int)(unused - used) : NOT_TRANSPARENT;
}

static void copy_changes(uint8_t *restrict out, const uint8_t *row, const uint8_t *before,
                         int width, uint8_t transparent)
{
    for (int x = 0; x < width; x++) {
        uint8_t index = row[x];
        out[x] = index == before[x] ? transparent : index;
    }
}

static bool extract_delta(struct encoder *encoder, int worker, int index, bool transparency,
                          struct delta *out, struct error *err)
{
    struct indexed_frame current, previous;
    if (!indexed_frames_get(encoder->indexed, worker, index, &current, &previous, err))
        return false;
    bool same_palette = current.palette == previous.palette;
    struct rect rect;
    if (same_palette)
        rect = frame_changes(&current.frame, &previous.frame);
    else if (current.exact && previous.exact)
        rect = frame_changes(current.exact, previous.exact);
    else
        rect = frame_changes(&current.frame, NULL);
    int transparent =
        transparency && same_palette ? find_free_index(&current, &previous, rect) : NOT_TRANSPARENT;
    struct scratch_buffer *scratch = &encoder->workers[worker].pixels;
    if (!scratch_buffer_grow(encoder->source->ctx, scratch,
                             frame_pixels(&current.frame) + sizeof(struct palette) + sizeof(int),
                             err))
        return false;

    uint8_t *at = scratch->bytes;
    for (int y = 0; y < rect.height; y++, at += rect.width)
        if (transparent == NOT_TRANSPARENT)
            memcpy(at, frame_row(&current.frame, rect, y), (size_t)rect.width);
        else
            copy_changes(at, frame_row(&current.frame, rect, y),
                         frame_row(&previous.frame, rect, y), rect.width, (uint8_t)transparent);
    bool own_palette = current.palette != indexed_frames_common_palette(encoder->indexed);
    at = mempcpy(at, &transparent, sizeof transparent);
    at = mempcpy(at, current.palette->colours,
                 own_palette ? (size_t)current.palette->count * sizeof(uint32_t) : 0);
    *out = (struct delta){
        rect,
        {rect.width, rect.height, scratch->bytes, current.palette, own_palette, transparent},
        (size_t)(at - scratch->bytes)};
    return true;
}

static bool scale_up(struct gif_image *image, int scale, struct scratch_buffer *scratch,
                     struct render_context *ctx, struct error *err)
{
    size_t width = (size_t)image->width * (size_t)scale;
    if (!scratch_buffer_grow(ctx, scratch,
                             width * (size_t)image->height * (size_t)scale + WIDEN_SLACK, err))
        return false;
    uint8_t *out = scratch->bytes;
    for (int y = 0; y < image->height; y++, out += width) {
        widen_row(out, image->indices + (size_t)y * (size_t)image->width, image->width, 1, scale);
        for (int copy = 1; copy < scale; copy++, out += width)
            memcpy(out + width, out, width);
    }
    image->indices = scratch->bytes;
    image->width *= scale;
    image->height *= scale;
    return true;
}

static bool run_trial(void *context, int trial, int worker, struct error *err)
{
    struct encoder *encoder = context;
    for (int transparency = 0; transparency < 2; transparency++) {
        struct delta delta;
        if (!extract_delta(encoder, worker,
                           frame_source_sample(encoder->source, trial, encoder->trials),
                           transparency, &delta, err))
            return false;
        size_t size = gif_compress(&encoder->workers[worker].compressor, &delta.image,
                                   encoder->source->ctx, err);
        if (!size)
            return false;
        encoder->trial_sizes[transparency] += size;
    }
    return true;
}

static bool compress_frame(void *context, int index, int worker, struct error *err)
{
    struct encoder *encoder = context;
    struct worker *own = &encoder->workers[worker];
    struct frame_source *source = encoder->source;
    struct delta delta;
    bool transparency = encoder->trial_sizes[true] < encoder->trial_sizes[false];
    if (!extract_delta(encoder, worker, index, transparency, &delta, err))
        return false;
    if (!compressed_frames_claim(encoder->compressed, index, delta.rect, delta.image.indices,
                                 delta.content_size))
        return true;
    if (source->scale > 1 && !scale_up(&delta.image, source->scale, &own->scaled, source->ctx, err))
        return false;
    size_t size = gif_compress(&own->compressor, &delta.image, source->ctx, err);
    return size && compressed_frames_fill(encoder->compressed, index, own->compressor.output.bytes,
                                          size, err);
}

bool gif_encode(struct frame_source *source, struct encoded *out, struct error *err)
{
    int threads = source->ctx->threads, count = source->timeline->count;
    struct encoder *encoder = render_calloc(
        source->ctx, sizeof *encoder + (size_t)threads * sizeof *encoder->workers, err);
    if (!encoder)
        return false;
    encoder->source = source;
    encoder->trials = MIN(MAX_TRIALS, (count + FRAMES_PER_TRIAL - 2) / FRAMES_PER_TRIAL);
    encoder->indexed = indexed_frames_new(source, err);
    if (encoder->indexed)
        encoder->compressed = compressed_frames_new(count, source->ctx, err);
    bool ok = encoder->compressed &&
              parallel_for(source->ctx, encoder->trials, 1, run_trial, encoder, err) &&
              frame_source_for_each(source, compress_frame, encoder, err) &&
              gif_file_write(source, encoder->compressed,
                             indexed_frames_common_palette(encoder->indexed), out, err);
    for (int worker = 0; worker < threads; worker++) {
        render_free(encoder->workers[worker].pixels.bytes);
        render_free(encoder->workers[worker].scaled.bytes);
        gif_compressor_release(&encoder->workers[worker].compressor);
    }
    compressed_frames_free(encoder->compressed);
    indexed_frames_free(encoder->indexed);
    render_free(encoder);
    return ok;
}
