#include "core/base/buffer.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct span span_of(const char *string)
{
    return (struct span){string, string ? strlen(string) : 0};
}

struct span span_after(struct span span, size_t skip)
{
    return skip ? (struct span){span.data + skip, span.size - skip} : span;
}

struct span span_trim(struct span span)
{
    while (span.size && isspace((unsigned char)span.data[0]))
        span = span_after(span, 1);
    while (span.size && isspace((unsigned char)span.data[span.size - 1]))
        span.size--;
    return span;
}

bool span_equals(struct span a, struct span b)
{
    return a.size == b.size && (!a.size || memcmp(a.data, b.data, a.size) == 0);
}

bool span_is(struct span span, const char *string)
{
    return span_equals(span, span_of(string));
}

bool span_is_caseless(struct span span, const char *string)
{
    return span.size == strlen(string) &&
           (!span.size || !strncasecmp(span.data, string, span.size));
}

bool span_starts_with(struct span span, const char *prefix)
{
    size_t size = strlen(prefix);
    return span.size >= size && span_equals((struct span){span.data, size}, span_of(prefix));
}

const char *span_find(struct span span, const char *needle)
{
    return span.size ? memmem(span.data, span.size, needle, strlen(needle)) : NULL;
}

struct span span_cut(struct span *rest, char separator)
{
    struct span head = *rest;
    const char *found = head.size ? memchr(head.data, separator, head.size) : NULL;
    if (found)
        head.size = (size_t)(found - head.data);
    *rest = found ? span_after(*rest, head.size + 1) : (struct span){0};
    return head;
}

char *buffer_extend(struct buffer *buffer, size_t size)
{
    if (size > SIZE_MAX / 4 - buffer->size)
        buffer->failed = true;
    if (buffer->failed)
        return NULL;
    size_t needed = buffer->size + size + 1;
    if (!buffer->data || needed > buffer->capacity) {
        size_t capacity = MAX(needed, buffer->capacity + buffer->capacity / 2 + 64);
        char *data = realloc(buffer->data, capacity);
        if (!data) {
            buffer->failed = true;
            return NULL;
        }
        buffer->data = data;
        buffer->capacity = capacity;
    }
    buffer->size += size;
    buffer->data[buffer->size] = '\0';
    return buffer->data + buffer->size - size;
}

void buffer_add(struct buffer *buffer, const void *data, size_t size)
{
    char *added = buffer_extend(buffer, size);
    if (added && size)
        memcpy(added, data, size);
}

void buffer_add_span(struct buffer *buffer, struct span span)
{
    buffer_add(buffer, span.data, span.size);
}

void buffer_add_string(struct buffer *buffer, const char *string)
{
    buffer_add_span(buffer, span_of(string));
}

void buffer_add_byte(struct buffer *buffer, int byte)
{
    char *added = buffer_extend(buffer, 1);
    if (added)
        *added = (char)byte;
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int size = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *added = buffer_extend(buffer, size < 0 ? SIZE_MAX : (size_t)size);
    if (!added)
        return;
    va_start(arguments, format);
    vsnprintf(added, (size_t)size + 1, format, arguments);
    va_end(arguments);
}

void buffer_set(struct buffer *buffer, struct span span)
{
    buffer_truncate(buffer, 0);
    buffer_add_span(buffer, span);
}

void buffer_truncate(struct buffer *buffer, size_t size)
{
    if (size < buffer->size) {
        buffer->size = size;
        buffer->data[size] = '\0';
    }
}

struct span buffer_span(const struct buffer *buffer)
{
    return (struct span){buffer->data ? buffer->data : "", buffer->size};
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}
