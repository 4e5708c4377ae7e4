/* What is wanted of a program: which frames, how large, how timed, and in which format. */
#pragma once

enum { RENDER_MAX_SCALE = 8, UNSET = -1, T_POSTER = -2 };

struct format;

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
