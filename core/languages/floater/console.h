/* What PRINT writes and INPUT reads, in each of their modes. */
#pragma once

#include "core/base/buffer.h"

#include <stdint.h>

enum { CONSOLE_MAX_OUTPUT = 1 << 20 };

/* Set `input`, which must end in a NUL, and zero the rest. Release `output` with buffer_free(). */
struct console {
    struct span input; /* What is still unread. */
    int64_t mode; /* As the program set it: 0 bytes, 1 integers, 2 floats. Others do nothing. */
    struct buffer output;
    bool cut; /* More was printed than `output` may hold. */
};

void console_print(struct console *console, double value);
double console_read(struct console *console);
