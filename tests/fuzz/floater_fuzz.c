/* Floater's text, its params against a plain flood, and its machine on a picture made of the input.
 */
#include "core/languages/floater/floater.h"
#include "core/languages/floater/machine.h"
#include "tests/support/fuzzing.h"
#include "tests/support/plain.h"

#include <stdlib.h>

enum { WIDTH = 9 };

/* Each byte is a row: a group, and how many pixels wide it is. Black rows keep them apart. */
static void run_as_picture(struct span bytes)
{
    struct render_context ctx = fuzz_context();
    struct error err;
    struct buffer input = {0};
    buffer_add_span(&input, bytes);
    struct console console = {.input = buffer_span(&input)};
    int height = 2 * (int)bytes.size + 1;
    uint32_t *pixels = render_calloc(&ctx, sizeof *pixels * WIDTH * (size_t)height, &err);
    for (size_t row = 0; pixels && row < bytes.size; row++)
        for (int x = 0, byte = (uint8_t)bytes.data[row]; x <= byte / 16 % 8; x++)
            pixels[(2 * row + (size_t)byte / 128) * WIDTH + (size_t)x] = group_colours[byte % 16];
    if (pixels) {
        struct field field;
        field_init(&field, &(struct picture){WIDTH, height, (uint8_t *)pixels, .frames = 1});
        render_enter(&ctx);
        floater_run(&field, &console, 0, &ctx, &err);
        render_free(field.cells);
    }
    buffer_free(&console.output);
    buffer_free(&input);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct span bytes = {(const char *)data, MIN(size, 400)};
    fuzz_program((struct program){.language = &floater_language}, bytes);
    run_as_picture(bytes);
    if (!floater_params_agree(bytes))
        abort();
    return 0;
}
