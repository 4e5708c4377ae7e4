/* The few macros that every module wants. */
#pragma once

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* Both evaluate their arguments twice. */
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

#define PRINTF_LIKE(format_index) \
    __attribute__((format(printf, (format_index), (format_index) + 1)))

/* A macro's value as a string. */
#define STRINGIFY(macro) STRINGIFY_TEXT(macro)
#define STRINGIFY_TEXT(text) #text
