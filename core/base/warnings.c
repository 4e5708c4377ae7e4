#include "core/base/warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void warnings_add(struct warnings *warnings, const char *format, ...)
{
    size_t used = strlen(warnings->text), room = sizeof warnings->text - used;
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(warnings->text + used, room, format, arguments);
    va_end(arguments);
    if (size + sizeof "\n" <= room)
        memcpy(warnings->text + used + size, "\n", sizeof "\n");
    else
        warnings->text[used] = '\0';
}
