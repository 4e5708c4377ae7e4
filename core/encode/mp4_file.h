/* Puts H.264 frames together as an MP4, with its index first so that it plays as it arrives. */
#pragma once

#include "core/encode/format.h"
#include "core/encode/h264.h"

struct mp4_track {
    int width, height;
    int key_frame_interval;
    struct h264_parameters parameters;
    struct scratch_buffer samples[TIMELINE_MAX_FRAMES]; /* Each is exactly its size. */
};

/* The most bytes that a file of `frames` has besides their samples. */
size_t mp4_file_overhead(int frames);

bool mp4_file_write(const struct frame_source *source, const struct mp4_track *track,
                    struct encoded *out, struct error *err);
