/* Failures as plain values, which may be copied and cached. */
#pragma once

#include "core/base/buffer.h"

#include <stdbool.h>
#include <stdint.h>

/* The kinds that languages share. A language names its own kinds in its own folder. */
#define ERROR_BAD_IMAGE "bad_image"
#define ERROR_BAD_PARAMETER "bad_parameter"
#define ERROR_HALT "halt"
#define ERROR_OVERLOADED "overloaded"
#define ERROR_STEP_LIMIT "step_limit"
#define ERROR_SYNTAX "syntax"
#define ERROR_TIME_LIMIT "time_limit"
#define ERROR_TOO_LARGE "too_large"
#define ERROR_TOO_LONG "too_long"

enum { ERROR_MAX_STACK = 8, ERROR_MAX_TEXT = 400 };

struct error {
    const char *kind; /* A string that is never freed. */
    /* For a person. They may quote users' bytes, so whoever shows them escapes them. */
    char message[ERROR_MAX_TEXT], hint[ERROR_MAX_TEXT];
    const char *parameter; /* The parameter at fault (never freed), or NULL. */
    int position;          /* In characters of the code as understood, from 1; 0 for none. */
    int line, column;      /* From 1; 0 for none. */
    char command;          /* The one-letter command at `position`, or 0. */
    bool has_cell;         /* Whether x, y and t are set. */
    int x, y, t;
    bool has_stack; /* Whether depth and stack (bottom first) are set. */
    int depth;
    int32_t stack[ERROR_MAX_STACK];
    int retry_after_s;    /* For a fault that will pass; 0 for one that will recur. */
    bool is_memory_limit; /* A `too_large` that comes from the host's memory, not from a file. */
};

/* These start `err` afresh, and return false so that a caller can return their result. */
bool error_set(struct error *err, const char *kind, const char *format, ...) PRINTF_LIKE(3);
bool error_bad_parameter(struct error *err, const char *parameter, const char *format, ...)
    PRINTF_LIKE(3);
bool error_out_of_memory(struct error *err);

/* Adds a sentence to the hint, if it fits whole. */
void error_hint(struct error *err, const char *format, ...) PRINTF_LIKE(2);

bool error_is(const struct error *err, const char *kind);

/* Adds a stack's values, bottom first, with commas between them. */
void error_add_stack(struct buffer *out, const int32_t *stack, int depth);
