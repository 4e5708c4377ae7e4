/* The whole way, for the property test and the fuzzer: from a program or from pixels, through each
 * encoder and an independent decoder, back to the same pixels. */
#pragma once

#include "core/render/render.h"

enum pattern {
    PATTERN_NOISE,
    PATTERN_UNIQUE_PAIRS, /* No two pixels follow each other twice: the worst case for LZW. */
    PATTERN_RUNS,
    PATTERN_SPARSE,      /* Each frame changes a few pixels of the first. */
    PATTERN_NEW_COLOURS, /* Noise, in other colours in each frame. */
    PATTERN_BYTES,       /* The recipe's own. */
    PATTERN_COUNT,
};

/* Frames that no program need be able to draw. */
struct recipe {
    int width, height, frames;
    int colours;  /* In one frame, at most. */
    bool indexed; /* Whether the palette is given to the encoder, if the colours fit in one. */
    enum pattern pattern;
    uint64_t seed;
    struct span bytes;
};

/* These try every format, print the first difference, and return false. A GIF must be exact in each
 * frame of up to 256 colours, and an MP4 close. A program that fails passes, if it does so in every
 * format. */
bool program_round_trips(const struct program *program, struct render_options options, int threads);
bool pixels_round_trip(const struct recipe *recipe, int scale, int threads);
