/* Runs of bytes: a span borrows them, a buffer owns them and grows. */
#pragma once

#include "core/base/util.h"

#include <stdbool.h>
#include <stddef.h>

/* Need not end in NUL, and may hold NULs. `data` is NULL for "absent", which is not "empty". */
struct span {
    const char *data;
    size_t size;
};

/* For printf's "%.*s". */
#define SPAN_ARGS(span) (int)(span).size, (span).data

struct span span_of(const char *string);
/* What follows the first `skip` bytes, which must exist. */
struct span span_after(struct span span, size_t skip);
/* Without ASCII white space at either end. */
struct span span_trim(struct span span);
bool span_equals(struct span a, struct span b);
bool span_is(struct span span, const char *string);
bool span_is_caseless(struct span span, const char *string);
bool span_starts_with(struct span span, const char *prefix);
/* The first place where `needle` stands, or NULL. */
const char *span_find(struct span span, const char *needle);
/* Returns what stands before the first `separator` and leaves what follows it in `rest`. Without
 * a separator it returns everything and leaves `rest` absent. */
struct span span_cut(struct span *rest, char separator);

/* Start with {0}. Once `data` is set, a NUL follows the bytes. When memory runs out, `failed` is
 * set and later additions do nothing, so a writer need only check once, at the end. */
struct buffer {
    char *data;
    size_t size, capacity;
    bool failed;
};

/* Adds `size` bytes for the caller to fill. Returns them, or NULL once `failed`. */
char *buffer_extend(struct buffer *buffer, size_t size);
void buffer_add(struct buffer *buffer, const void *data, size_t size);
void buffer_add_span(struct buffer *buffer, struct span span);
void buffer_add_string(struct buffer *buffer, const char *string);
void buffer_add_byte(struct buffer *buffer, int byte);
void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2);
/* Replaces what it holds. */
void buffer_set(struct buffer *buffer, struct span span);
/* Keeps the first `size` bytes. */
void buffer_truncate(struct buffer *buffer, size_t size);
/* Never absent, and followed by a NUL. Valid until the buffer changes. */
struct span buffer_span(const struct buffer *buffer);
/* Leaves the buffer empty and usable. */
void buffer_free(struct buffer *buffer);
