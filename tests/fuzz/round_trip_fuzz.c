/* Every encoder against an independent decoder. The first bytes choose a recipe of pixels or a
 * language, and the rest are the pixels or the program. */
#include "core/languages/languages.h"
#include "tests/support/round_trip.h"

#include <stdlib.h>

enum { KIND, SCALE, WIDTH, HEIGHT, FRAMES, COLOURS, OPTIONS, HEADER_SIZE };

static bool try_pixels(const uint8_t *header, struct span rest)
{
    /* A large picture has few frames and is not scaled, so that each input is quick. */
    bool is_large = header[OPTIONS] >= 0xf0;
    struct recipe recipe = {.width = 1 + header[WIDTH] % (is_large ? 256 : 40),
                            .height = 1 + header[HEIGHT] % (is_large ? 256 : 24),
                            .frames = 1 + header[FRAMES] % (is_large ? 2 : 20),
                            .colours = (1 + header[COLOURS]) * (header[OPTIONS] & 2 ? 5 : 1),
                            .indexed = header[OPTIONS] & 1,
                            .pattern = header[KIND] % PATTERN_COUNT,
                            .seed = (uint8_t)rest.data[0],
                            .bytes = rest};
    int scale = is_large || recipe.frames > 3 ? 1 : 1 + header[SCALE] % RENDER_MAX_SCALE;
    return pixels_round_trip(&recipe, scale, 1);
}

/* Each byte is one of the language's commands. */
static bool try_program(const char *lang, const uint8_t *header, struct span rest)
{
    const struct language *language = language_find(span_of(lang));
    struct span commands = span_of(language->commands);
    struct buffer code = {0};
    for (size_t i = 0; i < MIN(rest.size, 48); i++)
        buffer_add_byte(&code, commands.data[(uint8_t)rest.data[i] % commands.size]);
    struct render_options options = RENDER_DEFAULTS;
    options.frames.first = header[FRAMES] % 2;
    options.step = language->trace ? 128 + header[WIDTH] % 128 : 400;
    bool ok =
        program_round_trips(&(struct program){language, .code = buffer_span(&code)}, options, 1);
    buffer_free(&code);
    return ok;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size <= HEADER_SIZE)
        return 0;
    struct span rest = {(const char *)data + HEADER_SIZE, size - HEADER_SIZE};
    bool ok = data[KIND] < 0xe0   ? try_pixels(data, rest)
              : data[KIND] < 0xf8 ? try_program("fxyt", data, rest)
                                  : try_program("cfrs", data, rest);
    if (!ok)
        abort();
    return 0;
}
