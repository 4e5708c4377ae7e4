/* Compresses what each frame changes, in parallel. A trial on samples decides how pixels that stay
 * the same are written. */
#include "core/encode/gif.h"

#include "core/encode/gif_delta.h"

#include <string.h>

enum { MAX_TRIALS = 6, FRAMES_PER_TRIAL = 8, WIDEN_SLACK = 8 };

/* Transparency takes longer, so it must save at least this share. */
static const double LEAST_SAVING = 0.02;

struct worker {
    struct scratch_buffer pixels, scaled, scaled_others;
    struct lzw_near near; /* For a frame's own palette. */
    struct gif_compressor compressor;
};

struct encoder {
    struct frame_source *source;
    struct indexed_frames *indexed;
    struct compressed_frames *compressed;
    struct lzw_near near; /* For the common palette. */
    int trials;           /* How many sample frames are compressed in each way. */
    _Atomic size_t trial_sizes[UNCHANGED_AS_COUNT];
    enum unchanged_as unchanged_as;
    struct worker workers[];
};

static bool extract_delta(struct encoder *encoder, int worker, int index,
                          enum unchanged_as unchanged_as, struct gif_delta *out, struct error *err)
{
    struct indexed_frame current, previous;
    return indexed_frames_get(encoder->indexed, worker, index, &current, &previous, err) &&
           gif_delta_extract(out, &current, &previous,
                             indexed_frames_common_palette(encoder->indexed), unchanged_as,
                             &encoder->workers[worker].pixels, encoder->source->ctx, err);
}

/* Points `*indices` at a scaled copy. */
static bool scale_up(const uint8_t **indices, struct rect rect, int scale,
                     struct scratch_buffer *scratch, struct render_context *ctx, struct error *err)
{
    size_t width = (size_t)rect.width * (size_t)scale;
    if (!scratch_buffer_grow(ctx, scratch,
                             width * (size_t)rect.height * (size_t)scale + WIDEN_SLACK, err))
        return false;
    uint8_t *out = scratch->bytes;
    for (int y = 0; y < rect.height; y++, out += width) {
        widen_row(out, *indices + (size_t)y * (size_t)rect.width, rect.width, 1, scale);
        for (int copy = 1; copy < scale; copy++, out += width)
            memcpy(out + width, out, width);
    }
    *indices = scratch->bytes;
    return true;
}

/* Returns the size, or 0 with `err`. */
static size_t compress(struct encoder *encoder, int worker, const struct gif_delta *delta,
                       int scale, struct error *err)
{
    struct worker *own = &encoder->workers[worker];
    struct render_context *ctx = encoder->source->ctx;
    struct gif_image image = delta->image;
    if (scale > 1 && (!scale_up(&image.indices, delta->rect, scale, &own->scaled, ctx, err) ||
                      (image.others && !scale_up(&image.others, delta->rect, scale,
                                                 &own->scaled_others, ctx, err))))
        return 0;
    image.width *= scale;
    image.height *= scale;
    if (encoder->source->loss == LOSS_NEAR_COLOURS) {
        if (image.has_own_palette)
            gif_find_near_colours(&own->near, image.palette);
        image.near = image.has_own_palette ? &own->near : &encoder->near;
        image.others = image.others ? image.others : image.indices;
    }
    return gif_compress(&own->compressor, &image, ctx, err);
}

/* Lossy LZW must know which pixels stay, or it would make them shimmer. */
static enum unchanged_as first_choice(const struct encoder *encoder)
{
    return encoder->source->loss == LOSS_NEAR_COLOURS ? UNCHANGED_AS_COLOUR_FIRST
                                                      : UNCHANGED_AS_COLOUR;
}

static bool run_trial(void *context, int trial, int worker, struct error *err)
{
    struct encoder *encoder = context;
    int index = frame_source_sample(encoder->source, trial, encoder->trials);
    for (enum unchanged_as way = first_choice(encoder); way < UNCHANGED_AS_COUNT; way++) {
        struct gif_delta delta;
        size_t size = extract_delta(encoder, worker, MAX(index, 1), way, &delta, err)
                          ? compress(encoder, worker, &delta, 1, err)
                          : 0;
        if (!size)
            return false;
        encoder->trial_sizes[way] += size;
    }
    return true;
}

static bool choose_by_trial(struct encoder *encoder, struct error *err)
{
    if (encoder->source->loss == LOSS_NEAR_COLOURS)
        gif_find_near_colours(&encoder->near, indexed_frames_common_palette(encoder->indexed));
    if (!parallel_for(encoder->source->ctx, encoder->trials, 1, run_trial, encoder, err))
        return false;
    encoder->unchanged_as = first_choice(encoder);
    for (enum unchanged_as way = first_choice(encoder) + 1; way < UNCHANGED_AS_COUNT; way++)
        if ((double)encoder->trial_sizes[way] <
            (1 - LEAST_SAVING) * (double)encoder->trial_sizes[encoder->unchanged_as])
            encoder->unchanged_as = way;
    return true;
}

static bool compress_frame(void *context, int index, int worker, struct error *err)
{
    struct encoder *encoder = context;
    size_t max_bytes = encoder->source->max_bytes;
    if (max_bytes && encoder->compressed->file_size > max_bytes)
        return error_set(err, ERROR_TOO_LARGE, "The file is over the max_bytes of %zu.", max_bytes);
    struct gif_delta delta;
    if (!extract_delta(encoder, worker, index, encoder->unchanged_as, &delta, err))
        return false;
    if (!compressed_frames_claim(encoder->compressed, index, delta.rect, delta.image.indices,
                                 delta.content_size))
        return true;
    size_t size = compress(encoder, worker, &delta, encoder->source->scale, err);
    return size &&
           compressed_frames_fill(encoder->compressed, index,
                                  encoder->workers[worker].compressor.output.bytes, size, err);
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
    bool ok = encoder->compressed && choose_by_trial(encoder, err) &&
              frame_source_for_each(source, compress_frame, encoder, err) &&
              gif_file_write(source, encoder->compressed,
                             indexed_frames_common_palette(encoder->indexed), out, err);
    for (int worker = 0; worker < threads; worker++) {
        render_free(encoder->workers[worker].pixels.bytes);
        render_free(encoder->workers[worker].scaled.bytes);
        render_free(encoder->workers[worker].scaled_others.bytes);
        gif_compressor_release(&encoder->workers[worker].compressor);
    }
    compressed_frames_free(encoder->compressed);
    indexed_frames_free(encoder->indexed);
    render_free(encoder);
    return ok;
}
