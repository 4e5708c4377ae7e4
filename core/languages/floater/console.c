#include "core/languages/floater/console.h"

#include "core/languages/floater/numbers.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MODE_BYTES, MODE_INTEGERS, MODE_FLOATS, END_OF_INPUT = -1, MAX_DIGITS = 17 };

/* The fewest digits that read back as `size`. Returns the power of ten of the first. */
static int shortest_digits(double size, char digits[MAX_DIGITS + 1])
{
    char text[MAX_DIGITS + 16];
    for (int decimals = 0; decimals < MAX_DIGITS; decimals++) {
        snprintf(text, sizeof text, "%.*e", decimals, size);
        if (strtod(text, NULL) == size)
            break;
    }
    const char *at = text;
    for (; *at != 'e'; at++)
        if (*at != '.')
            *digits++ = *at;
    *digits = '\0';
    return (int)strtol(at + 1, NULL, 10);
}

/* As Java prints a double. */
static void print_float(struct buffer *out, double value)
{
    if (isnan(value)) {
        buffer_add_string(out, "NaN");
        return;
    }
    buffer_add_string(out, signbit(value) ? "-" : "");
    double size = fabs(value);
    if (isinf(size)) {
        buffer_add_string(out, "Infinity");
        return;
    }
    char digits[MAX_DIGITS + 1] = "";
    int exponent = shortest_digits(size, digits), count = (int)strlen(digits);
    bool positional = size == 0 || (size >= 1e-3 && size < 1e7);
    int units = positional ? exponent : 0; /* The index of the digit before the point. */
    for (int i = MIN(units, 0); i < MAX(count, units + 2); i++) {
        buffer_add_byte(out, i >= 0 && i < count ? digits[i] : '0');
        buffer_add_string(out, i == units ? "." : "");
    }
    if (!positional)
        buffer_printf(out, "E%d", exponent);
}

void console_print(struct console *console, double value)
{
    if (console->cut)
        return;
    if (console->mode == MODE_BYTES)
        buffer_add_byte(&console->output, (int)(to_integer(value) & 255));
    else if (console->mode == MODE_INTEGERS)
        buffer_printf(&console->output, "%" PRId64, to_integer(value));
    else if (console->mode == MODE_FLOATS)
        print_float(&console->output, value);
    console->cut = console->output.size > CONSOLE_MAX_OUTPUT;
    buffer_truncate(&console->output, CONSOLE_MAX_OUTPUT);
}

static const char *past_digits(const char *at)
{
    return at + strspn(at, "0123456789");
}

/* The end of the longest number that starts at `start`, or `start` if none does. */
static const char *past_number(const char *start, bool fractional)
{
    const char *digits = start + (*start == '-'), *end = past_digits(digits);
    if (fractional && *end == '.' && isdigit((unsigned char)end[1]))
        end = past_digits(end + 1);
    if (end == digits)
        return start;
    if (fractional && (*end == 'e' || *end == 'E')) {
        const char *power = end + 1 + (end[1] == '-' || end[1] == '+');
        end = isdigit((unsigned char)*power) ? past_digits(power) : end;
    }
    return end;
}

static double read_number(struct console *console)
{
    for (struct span *input = &console->input; input->size; *input = span_after(*input, 1)) {
        size_t size =
            (size_t)(past_number(input->data, console->mode == MODE_FLOATS) - input->data);
        if (!size)
            continue;
        /* strtod() would read on into "0x1" or "7.e2", so it gets a copy of the match alone. */
        char *match = strndup(input->data, size);
        double value = match ? strtod(match, NULL) : 0;
        console->output.failed |= !match;
        free(match);
        *input = span_after(*input, size);
        return value;
    }
    return END_OF_INPUT;
}

double console_read(struct console *console)
{
    if (console->mode == MODE_INTEGERS || console->mode == MODE_FLOATS)
        return read_number(console);
    if (console->mode != MODE_BYTES)
        return 0;
    if (!console->input.size)
        return END_OF_INPUT;
    uint8_t byte = (uint8_t)console->input.data[0];
    console->input = span_after(console->input, 1);
    return byte;
}
