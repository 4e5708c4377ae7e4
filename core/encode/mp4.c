/* The frames are cut into runs that each start with a key frame, so runs are encoded in parallel
 * and a player can seek. A budget of bytes is met by the quantiser: the first few frames of some
 * runs estimate the size, which is taken to halve with every so many steps of it. */
#include "core/encode/mp4.h"

#include "core/encode/mp4_file.h"

#include <math.h>
#include <string.h>

enum {
    RUN_FRAMES = 32,
    BEST_QUANTISER = 24,
    PROBE_RUNS = 4,
    PROBE_FRAMES = 3,
    MAX_PROBES = 3,
    STEPS_TO_HALVE = 7,
};

/* The estimate is rough, and a miss costs a second encoding. */
static const double AIM = 0.85;

struct encoder {
    struct frame_source *source;
    int quantiser;
    atomic_bool has_overflowed; /* A frame was too detailed for this quantiser. */
    int runs, probe_runs;
    _Atomic size_t
        sample_bytes; /* So far in this pass. While probing, an estimate for the runs probed. */
    struct mp4_track track;
    struct yuv_picture pictures[]; /* For each worker. */
};

static bool encode_frame(struct encoder *encoder, struct h264_encoder *h264, int index, int worker,
                         struct span *sample, struct error *err)
{
    struct frame_source *source = encoder->source;
    struct yuv_picture *picture = &encoder->pictures[worker];
    const struct frame *frame = frame_source_get(source, worker, index, err);
    if (!frame || !render_checkpoint(source->ctx, err))
        return false;
    if (!picture->cells && !yuv_allocate(picture, encoder->track.width, encoder->track.height,
                                         frame_pixels(frame), source->ctx, err))
        return false;
    yuv_fill(picture, frame, &source->drawing->palette, source->scale);
    if (h264_encode(h264, picture, sample, index == 0 ? &encoder->track.parameters : NULL, err))
        return true;
    if (error_is(err, ERROR_TOO_LARGE) && !err->is_memory_limit)
        encoder->has_overflowed = true;
    return false;
}

static struct h264_encoder *start_run(const struct encoder *encoder, struct error *err)
{
    return h264_encoder_new(encoder->track.width, encoder->track.height, encoder->quantiser,
                            encoder->source->ctx, err);
}

static bool probe_run(void *context, int probe, int worker, struct error *err)
{
    struct encoder *encoder = context;
    int first = MIN(frame_source_sample(encoder->source, probe, encoder->probe_runs),
                    encoder->source->timeline->count - PROBE_FRAMES);
    struct h264_encoder *h264 = start_run(encoder, err);
    bool ok = h264 != NULL;
    for (int at = 0; ok && at < PROBE_FRAMES; at++) {
        struct span sample = {0};
        ok = encode_frame(encoder, h264, first + at, worker, &sample, err);
        encoder->sample_bytes +=
            at == 0 ? sample.size : sample.size * (RUN_FRAMES - 1) / (PROBE_FRAMES - 1);
    }
    h264_encoder_free(h264);
    return ok;
}

static bool keep_sample(struct encoder *encoder, int index, struct span sample, struct error *err)
{
    struct scratch_buffer *kept = &encoder->track.samples[index];
    size_t total = atomic_fetch_add(&encoder->sample_bytes, sample.size) + sample.size;
    render_free(kept->bytes);
    *kept = (struct scratch_buffer){0};
    /* Past the budget the pass goes on, but only to learn by how much. */
    if (encoder->source->max_bytes && total > encoder->source->max_bytes)
        return true;
    if (!encoded_check_size(total, err) ||
        !scratch_buffer_grow(encoder->source->ctx, kept, sample.size, err))
        return false;
    memcpy(kept->bytes, sample.data, sample.size);
    return true;
}

static bool encode_run(void *context, int run, int worker, struct error *err)
{
    struct encoder *encoder = context;
    int count = encoder->source->timeline->count, end = MIN((run + 1) * RUN_FRAMES, count);
    struct h264_encoder *h264 = start_run(encoder, err);
    bool ok = h264 != NULL;
    for (int index = run * RUN_FRAMES; ok && index < end; index++) {
        struct span sample;
        ok = encode_frame(encoder, h264, index, worker, &sample, err) &&
             keep_sample(encoder, index, sample, err);
    }
    h264_encoder_free(h264);
    render_report_progress(encoder->source->ctx, end, count);
    return ok;
}

/* Coarsens the quantiser by as much as should bring `size` down to `wanted`. */
static void coarsen(struct encoder *encoder, double size, double wanted)
{
    int steps = (int)ceil(STEPS_TO_HALVE * log2(size / wanted));
    encoder->quantiser = MIN(encoder->quantiser + MAX(steps, 1), H264_MAX_QUANTISER);
}

static bool estimate_quantiser(struct encoder *encoder, struct error *err)
{
    struct frame_source *source = encoder->source;
    for (int probes = 0; probes < MAX_PROBES && encoder->quantiser < H264_MAX_QUANTISER; probes++) {
        encoder->sample_bytes = 0;
        if (!parallel_for(source->ctx, encoder->probe_runs, 1, probe_run, encoder, err))
            return false;
        double size = (double)encoder->sample_bytes * source->timeline->count /
                      (encoder->probe_runs * RUN_FRAMES);
        if (size <= AIM * (double)source->max_bytes)
            break;
        coarsen(encoder, size, AIM * (double)source->max_bytes);
    }
    return true;
}

static bool encode_within_bytes(struct encoder *encoder, struct error *err)
{
    struct frame_source *source = encoder->source;
    if (source->max_bytes && encoder->runs > 1 && !estimate_quantiser(encoder, err))
        return false;
    for (;;) {
        encoder->sample_bytes = 0;
        if (!parallel_for(source->ctx, encoder->runs, 1, encode_run, encoder, err))
            return false;
        size_t size = encoder->sample_bytes + mp4_file_overhead(source->timeline->count);
        if (!source->max_bytes || size <= source->max_bytes)
            return true;
        if (encoder->quantiser == H264_MAX_QUANTISER) {
            error_set(
                err, ERROR_TOO_LARGE,
                "Even at the lowest quality the video takes %zu bytes, over the max_bytes of %zu.",
                size, source->max_bytes);
            error_hint(err, "Ask for a smaller size, or for fewer frames with step.");
            return false;
        }
        coarsen(encoder, (double)size, AIM * (double)source->max_bytes);
    }
}

static bool encode_samples(struct encoder *encoder, struct error *err)
{
    while (!encode_within_bytes(encoder, err)) {
        if (!atomic_exchange(&encoder->has_overflowed, false) ||
            encoder->quantiser == H264_MAX_QUANTISER)
            return false;
        coarsen(encoder, 2, 1);
    }
    return true;
}

/* 4:2:0 has no odd sides. */
static int video_side(int pixels)
{
    return MAX(pixels + pixels % 2, H264_MIN_SIDE);
}

bool mp4_encode(struct frame_source *source, struct encoded *out, struct error *err)
{
    int width = video_side(source->drawing->width * source->scale),
        height = video_side(source->drawing->height * source->scale);
    if (MAX(width, height) > H264_MAX_SIDE ||
        ((width + 15) / 16) * ((height + 15) / 16) > H264_MAX_MACROBLOCKS)
        return error_set(err, ERROR_TOO_LARGE,
                         "The video would be %d by %d; the limit is the area of 4096 by 2304, or "
                         "3072 square, and %d on a side.",
                         width, height, H264_MAX_SIDE);
    int threads = source->ctx->threads, count = source->timeline->count;
    struct encoder *encoder = render_calloc(
        source->ctx, sizeof *encoder + (size_t)threads * sizeof *encoder->pictures, err);
    if (!encoder)
        return false;
    encoder->source = source;
    encoder->quantiser = BEST_QUANTISER;
    encoder->runs = (count + RUN_FRAMES - 1) / RUN_FRAMES;
    encoder->probe_runs = MIN(encoder->runs, PROBE_RUNS);
    encoder->track.width = width;
    encoder->track.height = height;
    encoder->track.key_frame_interval = RUN_FRAMES;
    bool ok = encode_samples(encoder, err) && mp4_file_write(source, &encoder->track, out, err);
    for (int index = 0; index < count; index++)
        render_free(encoder->track.samples[index].bytes);
    for (int worker = 0; worker < threads; worker++)
        render_free(encoder->pictures[worker].cells);
    buffer_free(&encoder->track.parameters.sequence);
    buffer_free(&encoder->track.parameters.picture);
    render_free(encoder);
    return ok;
}
