/* Streams that are compressed in pieces, against zlib. */
#include "core/base/random.h"
#include "core/encode/deflate.h"
#include "tests/support/unit.h"

#include <string.h>
#include <zlib.h>

enum { PIECE = 512 << 10, MOST_BYTES = 3 * PIECE + 1 };
enum content { ZEROS, ONES, NOISE, FEW_VALUES, CONTENT_COUNT };

static void check_stream(const uint8_t *bytes, size_t size, int threads)
{
    static uint8_t inflated[MOST_BYTES];
    struct render_context ctx = {.threads = threads};
    struct deflater deflater = {0};
    struct error err;
    render_enter(&ctx);
    size_t deflated = deflater_run(&deflater, DEFLATE_FAST, bytes, size, &ctx, &err);
    render_leave(&ctx);
    uLongf inflated_size = sizeof inflated;
    assert_int_equal(uncompress(inflated, &inflated_size, deflater.output.bytes, deflated), Z_OK);
    assert_int_equal(inflated_size, size);
    assert_int_equal(memcmp(inflated, bytes, size), 0);
    deflater_release(&deflater, &ctx);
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
            static const uint8_t masks[] = {[NOISE] = 255, [FEW_VALUES] = 3};
            enum content content = i / PIECE % 2 ? pair % CONTENT_COUNT : pair / CONTENT_COUNT;
            bytes[i] = content == ONES ? 255 : (uint8_t)random_next(&seed) & masks[content];
        }
        for (int i = 0; i < COUNT_OF(sizes); i++)
            check_stream(bytes, sizes[i], 1 + (pair + i) % 3);
    }
}

MAIN(RUN(any_piece_may_follow_any_other))
