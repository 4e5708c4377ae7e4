/* The piece of a program to show beside an error. */
#pragma once

#include "core/base/buffer.h"

enum { EXCERPT_MAX_WIDTH = 80 };

struct excerpt {
    char
        text[EXCERPT_MAX_WIDTH + 1]; /* Printable ASCII, one byte for each character of the code. */
    int mark;                        /* The index in `text` of the position asked for. */
};

/* Up to `width` characters of the line that holds `position`, which counts characters from 1.
 * Dots show where it was cut. `width` is 16 to EXCERPT_MAX_WIDTH. */
struct excerpt excerpt_around(struct span code, int position, int width);
