#include "core/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool error_set(struct error *err, const char *kind, const char *format, ...)
{
    struct error fresh = {.kind = kind}; /* The arguments may point into `err`. */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    *err = fresh;
    return false;
}

bool error_bad_parameter(struct error *err, const char *parameter, const char *format, ...)
{
    struct error fresh = {.kind = ERROR_BAD_PARAMETER, .parameter = parameter};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    *err = fresh;
    return false;
}

bool error_out_of_memory(struct error *err)
{
    error_set(err, ERROR_OVERLOADED, "There is not enough free memory for this just now.");
    err->retry_after_s = 2;
    return false;
}

void error_hint(struct error *err, const char *format, ...)
{
    size_t used = strlen(err->hint), start = used ? used + 1 : 0;
    if (start >= sizeof err->hint)
        return;
    va_list arguments;
    va_start(arguments, format);
    int size = vsnprintf(err->hint + start, sizeof err->hint - start, format, arguments);
    va_end(arguments);
    if (size < 0 || (size_t)size >= sizeof err->hint - start)
        err->hint[used] = '\0';
    else if (used)
        err->hint[used] = ' ';
}

bool error_is(const struct error *err, const char *kind)
{
    return err->kind && strcmp(err->kind, kind) == 0;
}

void error_add_stack(struct buffer *out, const int32_t *stack, int depth)
{
    for (int i = 0; i < depth; i++)
        buffer_printf(out, "%s%d", i ? ", " : "", (int)stack[i]);
}
