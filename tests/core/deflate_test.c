/* Streams that are compressed in pieces, against zlib. */
#include "core/base/random.h"
#include "core/encode/deflate.h"
#include "tests/support/unit.h"

#include <string.h>
#include <zlib.h>

enum { PIECE = 512 << 10, MOST_BYTES = 3 * PIECE + 1 };
enum content { ZEROS, ONES, NOISE, FEW_VALUES, GRAIN, CONTENT_COUNT };

static size_t check_stream(enum deflate_level level, const uint8_t *bytes, size_t size, int threads)
{
    static uint8_t inflated[MOST_BYTES];
    struct render_context ctx = {.threads = threads};
    struct deflater deflater = {0};
    struct error err;
    render_enter(&ctx);
    size_t deflated = deflater_run(&deflater, level, bytes, size, &ctx, &err);
    render_leave(&ctx);
    uLongf inflated_size = sizeof inflated;
    assert_int_equal(uncompress(inflated, &inflated_size, deflater.output.bytes, deflated), Z_OK);
    assert_int_equal(inflated_size, size);
    assert_int_equal(memcmp(inflated, bytes, size), 0);
    deflater_release(&deflater, &ctx);
    return deflated;
}

/* ISA-L has paths of its own for a piece that is all zeros or ones, or that does not compress. */
TEST(any_piece_may_follow_any_other)
{
    static uint8_t bytes[MOST_BYTES];
    static const size_t sizes[] = {PIECE, PIECE + 1, 2 * (size_t)PIECE, 2 * PIECE + 5000,
                                   MOST_BYTES};
    uint64_t seed = 1;
    for (int pair = 0; pair < CONTENT_COUNT * CONTENT_COUNT; pair++) {
        for (int i = 0; i < MOST_BYTES; i++) {
            static const uint8_t masks[] = {[NOISE] = 255, [FEW_VALUES] = 3, [GRAIN] = 31};
            enum content content = i / PIECE % 2 ? pair % CONTENT_COUNT : pair / CONTENT_COUNT;
            bytes[i] = content == ONES ? 255 : (uint8_t)random_next(&seed) & masks[content];
        }
        for (int i = 0; i < COUNT_OF(sizes); i++)
            check_stream(DEFLATE_FAST, bytes, sizes[i], 1 + (pair + i) % 3);
    }
}

TEST(noise_of_any_length_and_spread_is_coded_near_its_entropy)
{
    static uint8_t bytes[PIECE];
    uint64_t seed = 2;
    for (int bits = 3; bits <= 8; bits++) {
        for (int i = 0; i < PIECE; i++)
            bytes[i] = (uint8_t)random_below(&seed, 1 << bits);
        bytes[0] = 255; /* A rare symbol, with a long code. */
        for (size_t size = 1; size < 3000; size += 1 + size / 16)
            check_stream(DEFLATE_NOISE, bytes, size, 1);
        size_t entropy = (size_t)PIECE / 8 * (size_t)bits;
        assert_in_range(check_stream(DEFLATE_NOISE, bytes, PIECE, 1), entropy,
                        entropy + entropy / 20);
    }
}

TEST(what_is_no_noise_is_still_searched_for_matches)
{
    static uint8_t bytes[MOST_BYTES];
    assert_in_range(check_stream(DEFLATE_NOISE, bytes, PIECE, 1), 1, PIECE / 100);
    uint64_t seed = 3;
    for (int i = 0; i < MOST_BYTES; i++)
        bytes[i] = i < 200 ? (uint8_t)random_next(&seed) : bytes[i - 200];
    assert_in_range(check_stream(DEFLATE_NOISE, bytes, 1 << 16, 1), 1, (1 << 16) / 20);
    assert_in_range(check_stream(DEFLATE_NOISE, bytes, MOST_BYTES, 2), 1, MOST_BYTES / 20);
}

MAIN(RUN(any_piece_may_follow_any_other),
     RUN(noise_of_any_length_and_spread_is_coded_near_its_entropy),
     RUN(what_is_no_noise_is_still_searched_for_matches))
