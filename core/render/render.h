/* From a program to a finished file: open, choose frames, check limits, draw and encode. */
#pragma once

#include "core/encode/png.h"
#include "core/frames/render_options.h"

/* Pixels times frames, after scaling. It admits 256 frames at scale 8, and 1,025 at scale 4. */
#define RENDER_MAX_PIXELS INT64_C(1100000000)

#define RENDER_DEFAULTS                                                                 \
    {                                                                                   \
        .format = &png_format, .t = UNSET, .frames = {0, UNSET}, .step = 1, .scale = 1, \
        .interval_ms = UNSET                                                            \
    }

enum { RENDER_KIND_SIZE = 32 };

/* Release with rendering_release(). */
struct rendering {
    struct encoded file;
    int width, height;       /* After scaling. */
    struct dimensions drawn; /* Before it. */
    int frames;              /* In the file. */
    int dropped;             /* Frames left out to meet max_bytes. */
    bool is_excerpt;
    struct frame_range kept; /* Its first and last frame, by their numbers in the drawing. */
    int64_t *delays_ms;      /* Of each frame, if there was no format. */
    struct warnings warnings;
    char stopped_by[RENDER_KIND_SIZE]; /* For a partial result, the kind of the error; otherwise
                                          empty. */
    bool has_output, output_cut;
    struct buffer output; /* What the program printed. */
};

/* Sets the CPU limit of `ctx` from the language. Threads may render at once, each with its own
 * context. The file's size stays reserved from the context's host, which can so pass the charge to
 * the file's next owner. On failure there is nothing to release. */
bool render(const struct program *program, const struct render_options *options,
            struct render_context *ctx, struct rendering *out, struct error *err);
void rendering_release(struct rendering *rendering);
