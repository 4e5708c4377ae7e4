/* What speed is measured against: a cell-by-cell interpreter with FXYT's checks, and libpng at its
 * defaults, on one thread. It is kept as quick as that plain method allows.
 *
 * usage: baseline CODE STEP    Draws every STEP-th frame; prints milliseconds and bytes for all. */
#include "core/languages/fxyt/code.h"
#include "server/base/clock.h"

#include <png.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint8_t pixels[FXYT_SIDE][FXYT_SIDE][3];

#define NEED(count)      \
    if (depth < (count)) \
    return false
#define PUSH(value)              \
    if (depth == FXYT_MAX_STACK) \
        return false;            \
    below[depth++] = top;        \
    top = (value)
#define POP() top = below[--depth]
#define BINARY(value)   \
    NEED(2);            \
    a = below[--depth]; \
    top = (value)

/* The top of the stack stays in a register; below[1] is the bottom. */
static bool run_cell(const struct fxyt_code *code, int x, int y, int t, uint8_t *rgb)
{
    int64_t below[FXYT_MAX_STACK + 1], rounds[FXYT_MAX_LOOPS], top = 0, a;
    int starts[FXYT_MAX_LOOPS], depth = 0, loops = 0, mode = 0, steps = 0;
    for (int at = 0; at < code->length; at++) {
        char command = code->commands[at];
        /* clang-format off */
        switch (command) {
        case 'X': PUSH(x); break;
        case 'Y': PUSH(y); break;
        case 'T': PUSH(t); break;
        case 'N': PUSH(0); break;
        case 'D': NEED(1); PUSH(top); break;
        case 'P': NEED(1); POP(); break;
        case 'S': NEED(2); a = below[depth - 1]; below[depth - 1] = top; top = a; break;
        case 'R': NEED(3); a = below[depth - 2]; below[depth - 2] = below[depth - 1];
                  below[depth - 1] = top; top = a; break;
        case '+': BINARY(a + top); break;
        case '-': BINARY(a - top); break;
        case '*': BINARY(a * top); break;
        case '^': BINARY(a ^ top); break;
        case '&': BINARY(a & top); break;
        case '|': BINARY(a | top); break;
        case '=': BINARY(a == top); break;
        case '<': BINARY(a < top); break;
        case '>': BINARY(a > top); break;
        case '/':
        case '%':
            NEED(2);
            if (!top) {
                memcpy(rgb, mode == FXYT_MODE_RED ? "\xff\0" : "\0\0", 3);
                return mode;
            }
            BINARY(command == '/' ? a / top : a % top + (a % top < 0 ? llabs(top) : 0));
            break;
        case '!': NEED(1); top = !top; break;
        case 'C': NEED(1); top = MAX(0, MIN(top, 255)); break;
        case 'F': NEED(1); if (top < 0) return false; POP(); break;
        case 'M': if (++mode > FXYT_MODE_RED) return false; break;
        case 'W': return false;
        case '[':
            NEED(1);
            if (top > 0 && loops == FXYT_MAX_LOOPS) return false;
            if (top > 0) starts[loops] = at, rounds[loops++] = top;
            else at = code->partner[at];
            POP();
            break;
        case ']':
            if (!loops) return false;
            if (--rounds[loops - 1]) at = starts[loops - 1];
            else loops--;
            break;
        default: NEED(1); top = 10 * top + command - '0';
        }
        /* clang-format on */
        if (top != (int32_t)top || ++steps > FXYT_MAX_STEPS)
            return false;
    }
    int64_t red = depth > 2 ? below[depth - 2] : 0, green = depth > 1 ? below[depth - 1] : 0;
    rgb[0] = (uint8_t)red, rgb[1] = (uint8_t)green, rgb[2] = (uint8_t)top;
    return !((red | green | top) & ~255);
}

static size_t encode_frame(void)
{
    static uint8_t file[2 * sizeof pixels];
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = FXYT_SIDE,
                       .height = FXYT_SIDE,
                       .format = PNG_FORMAT_RGB};
    png_alloc_size_t size = sizeof file;
    png_image_write_to_memory(&image, file, &size, 0, pixels, 0, NULL);
    return size - 13; /* Without the sRGB chunk that this call adds. */
}

int main(int argc, char **argv)
{
    if (argc != 3 || strlen(argv[1]) > FXYT_MAX_COMMANDS)
        return 2;
    static struct fxyt_code code;
    fxyt_code_load(&code, span_of(argv[1]));
    int frames = code.moves ? FXYT_SIDE : 1, step = code.moves ? (int)strtol(argv[2], NULL, 10) : 1;
    size_t bytes = 0;
    int64_t started_ns = now_ns();
    for (int t = step / 2; t < frames; t += step) {
        for (int y = 0; y < FXYT_SIDE; y++)
            for (int x = 0; x < FXYT_SIDE; x++)
                if (!run_cell(&code, x, y, t, pixels[FXYT_SIDE - 1 - y][x]))
                    return 1;
        bytes += encode_frame();
    }
    printf("%f %zu\n", (double)(now_ns() - started_ns) * step / NS_PER_MS, bytes * (size_t)step);
    return 0;
}
