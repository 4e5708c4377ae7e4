/* One run of H.264 frames from openh264: main profile, a constant quantiser, and a key frame first.
 */
#pragma once

#include "core/encode/yuv.h"

enum {
    H264_MIN_SIDE = 16,
    H264_MAX_SIDE = 8192,
    H264_MAX_MACROBLOCKS =
        36864, /* Of 16 by 16 pixels: the limit of level 5.2, which is 4096 by 2304. */
    H264_MAX_QUANTISER = 51,
};

/* What a decoder must be told before any frame: NAL units, without start codes. */
struct h264_parameters {
    struct buffer sequence, picture;
};

struct h264_encoder;

/* Returns NULL with `err`. */
struct h264_encoder *h264_encoder_new(int width, int height, int quantiser,
                                      struct render_context *ctx, struct error *err);
void h264_encoder_free(struct h264_encoder *encoder);

/* Sets `sample` to the frame as MP4 holds it: NAL units, each after its length in four bytes. It
 * lasts until the next call. The first frame also fills in `parameters`, unless that is NULL. */
bool h264_encode(struct h264_encoder *encoder, const struct yuv_picture *picture,
                 struct span *sample, struct h264_parameters *parameters, struct error *err);
