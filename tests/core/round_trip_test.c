/* Every encoder against an independent decoder. With FXYTD_TEST_SHORT set, a tenth of it runs,
 * which is quick enough for valgrind. */
#include "core/base/random.h"
#include "core/encode/lzw.h"
#include "core/languages/languages.h"
#include "tests/support/agreement.h"
#include "tests/support/round_trip.h"
#include "tests/support/unit.h"

#include <stdlib.h>

static int stride(void)
{
    return getenv("FXYTD_TEST_SHORT") ? 11 : 1;
}

TEST(every_palette_size)
{
    for (int colours = 1; colours <= PALETTE_MAX_COLOURS + 2; colours += stride())
        for (enum pattern pattern = 0; pattern < PATTERN_BYTES; pattern++) {
            struct recipe recipe = {
                37, 29, 3, colours, (colours + pattern) % 2, pattern, .seed = colours};
            assert_true(pixels_round_trip(&recipe, 1, 1));
        }
}

TEST(frames_that_cannot_be_compressed)
{
    for (enum pattern pattern = PATTERN_NOISE; pattern <= PATTERN_UNIQUE_PAIRS; pattern++) {
        assert_true(
            pixels_round_trip(&(struct recipe){256, 256, 2, 256, true, .pattern = pattern}, 1, 2));
        assert_true(
            pixels_round_trip(&(struct recipe){1100, 400, 1, 1 << 24, .pattern = pattern}, 1, 1));
    }
}

/* With a code for each pixel, these end on every side of a wider code and of a full dictionary. */
TEST(an_image_may_end_wherever_lzw_changes_step)
{
    static const int free_codes[] = {512 - 258, 1024 - 258, 2048 - 258, 4096 - 258,
                                     2 * (4096 - 258)};
    for (int i = 0; i < COUNT_OF(free_codes); i++)
        for (int width = free_codes[i] - 2; width <= free_codes[i] + 4; width += stride()) {
            struct recipe recipe = {width, 1, 1, 256, true, .pattern = PATTERN_UNIQUE_PAIRS};
            assert_true(pixels_round_trip(&recipe, 1, 1));
        }
}

TEST(edges_of_one_pixel_at_every_scale)
{
    static const int sides[][2] = {{1, 1}, {1, 2}, {2, 1}, {1, 67}, {67, 1}, {9, 3}};
    static const int colours[] = {1, 2, 3, 5, 17, 256, 1000};
    for (int n = 0; n < COUNT_OF(sides) * COUNT_OF(colours) * RENDER_MAX_SCALE; n += stride()) {
        const int *side = sides[n % COUNT_OF(sides)];
        struct recipe recipe = {side[0], side[1], 1 + n % 5, colours[n % COUNT_OF(colours)],
                                .seed = n};
        assert_true(pixels_round_trip(&recipe, 1 + n / (COUNT_OF(sides) * COUNT_OF(colours)), 1));
    }
    assert_true(pixels_round_trip(&(struct recipe){FRAME_MAX_SIDE, 1, 2, .colours = 200}, 1, 1));
    assert_true(pixels_round_trip(&(struct recipe){1, FRAME_MAX_SIDE, 2, .colours = 200}, 1, 1));
}

TEST(random_recipes)
{
    uint64_t seed = 3;
    for (int n = 0; n < 400; n += stride()) {
        struct recipe recipe = {.seed = random_next(&seed), .indexed = n % 2};
        recipe.width = 1 + random_below(&seed, 70);
        recipe.height = 1 + random_below(&seed, 40);
        recipe.frames = 1 + random_below(&seed, n % 8 ? 4 : 40);
        recipe.colours = 1 + random_below(&seed, 2 << random_below(&seed, 10));
        recipe.pattern = random_below(&seed, PATTERN_BYTES);
        assert_true(pixels_round_trip(&recipe, 1 + n % 3, 1 + n % 4));
    }
}

static bool round_trips(const char *lang, struct span code, int step)
{
    struct program program = {.language = language_find(span_of(lang)), .code = code};
    struct render_options options = RENDER_DEFAULTS;
    options.step = step;
    return program_round_trips(&program, options, 2);
}

TEST(programs)
{
    assert_true(round_trips("fxyt", span_of("XYN2*N1+*N256%"), 1));
    assert_true(round_trips("fxyt", span_of("XYN2*N1+*T+N256%"), 100));
    assert_true(round_trips("cfrs", span_of("[[[C[[[[FFF]]RS]]R]]]"), 5));
    assert_true(round_trips("ix", span_of("192 >&r,g,b"), 1));
    uint64_t seed = 4;
    for (int n = 0; n < 100; n += stride()) {
        struct buffer code = {0};
        random_program(&seed, &code);
        assert_true(round_trips("fxyt", buffer_span(&code), 99));
        buffer_free(&code);
    }
}

TEST(lzw_stays_within_its_bound_and_comes_close_to_it)
{
    enum { SIDE = 256, PIXELS = SIDE * SIDE };
    static uint8_t indices[PIXELS];
    for (int i = 0; i < PIXELS; i++)
        indices[i] = (uint8_t)(i % SIDE * (2 * (i / SIDE) + 1));
    struct render_context ctx = {.threads = 1};
    struct lzw_encoder encoder = {0};
    uint8_t *out = malloc(lzw_bound(PIXELS));
    size_t size = lzw_compress(&encoder, &(struct lzw_image){indices, PIXELS, .index_bits = 8}, out,
                               &ctx, &(struct error){0});
    assert_in_range(size, lzw_bound(PIXELS) * 9 / 10, lzw_bound(PIXELS));
    lzw_encoder_release(&encoder);
    free(out);
}

MAIN(RUN(every_palette_size), RUN(frames_that_cannot_be_compressed),
     RUN(an_image_may_end_wherever_lzw_changes_step), RUN(edges_of_one_pixel_at_every_scale),
     RUN(random_recipes), RUN(programs), RUN(lzw_stays_within_its_bound_and_comes_close_to_it))
