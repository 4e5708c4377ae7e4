/* From a program to a finished file: open, choose frames, check limits, draw and encode. */
#pragma once

#include "core/encode/png.h"

enum { RENDER_MAX_SCALE = 8, UNSET = -1, T_POSTER = -2 };

/* Pixels times frames, after scaling. It admits 256 frames at scale 8, and 1,025 at scale 4. */
#define RENDER_MAX_PIXELS INT64_C(1100000000)

struct frame_range {
    int first, last; /* Inclusive. `last` may be UNSET, for the end. */
};

struct render_options {
    const struct format *format; /* NULL to draw every frame but make no file. */
    int t;                       /* One frame, T_POSTER, or UNSET for an animation. */
    struct frame_range frames;
    int step, scale;
    int interval_ms; /* Or UNSET. */
    int plays;       /* 0 is forever. */
    int max_bytes;   /* 0 for no budget. */
};

#define RENDER_DEFAULTS                                                                 \
    {                                                                                   \
        .format = &png_format, .t = UNSET, .frames = {0, UNSET}, .step = 1, .scale = 1, \
        .interval_ms = UNSET                                                            \
    }

/* Release with rendering_release(). */
struct rendering {
    struct encoded file;
    int width, height;  /* After scaling. */
    int frames;         /* In the file. */
    int dropped;        /* Frames left out to meet max_bytes. */
    int64_t *delays_ms; /* Of each frame, if there was no format. */
    bool has_output, output_cut;
    struct buffer output; /* What the program printed. */
};

/* Sets the pace's CPU limit from the language. Threads may render at once, each with its own pace.
 * The file's size stays reserved from the pace's host, which can so pass it to the file's next
 * owner. On failure there is nothing to release. */
bool render(const struct program *program, const struct render_options *options,
            struct render_context *ctx, struct rendering *out, struct error *err);
void rendering_release(struct rendering *rendering);
