/* What is wanted of a program: which frames, how large, how timed, and in which format. */
#pragma once

enum {
    RENDER_MAX_SCALE = 8,
    RENDER_MIN_SIZE = 16,
    RENDER_MAX_SIZE = 4096,
    UNSET = -1,
    T_POSTER = -2
};

struct format;

/* How an animation is made to fit a budget of bytes. */
enum fit { FIT_EVEN, FIT_EXCERPT };
/* How hard a PNG is compressed. The pixels are the same. */
enum effort { EFFORT_FAST, EFFORT_SMALL };

struct frame_range {
    int first, last; /* Inclusive. `last` may be UNSET, for the end. */
};

struct render_options {
    const struct format *format; /* NULL to draw every frame but make no file. */
    int t;                       /* One frame, T_POSTER, or UNSET for an animation. */
    struct frame_range frames;
    int step, scale;
    int size;        /* The longer side in pixels, in place of a scale; 0 for none. */
    int least_size;  /* With neither: a longer side to reach by a whole factor; 0 for none. */
    int interval_ms; /* Or UNSET. */
    int plays;       /* 0 is forever. */
    int max_bytes;   /* 0 for no budget. */
    enum fit fit;
    enum effort effort;
};
