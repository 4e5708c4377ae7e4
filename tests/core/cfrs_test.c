#include "core/base/random.h"
#include "tests/support/plain.h"
#include "tests/support/unit.h"

TEST(stamps_agree_with_a_plain_turtle_at_any_sleep)
{
    uint64_t seed = 3;
    for (int i = 0; i < 300; i++) {
        struct buffer code = {0};
        int depth = 6 + random_below(&seed, 9);
        for (int level = 0; level < 2 * depth; level++) {
            for (int extra = random_below(&seed, 3); extra; extra--)
                buffer_add_byte(&code, "CFFFRRS"[random_below(&seed, 7)]);
            buffer_add_byte(&code, level < depth ? '[' : ']');
        }
        assert_true(
            cfrs_agrees(buffer_span(&code), 1U + (unsigned)random_below(&seed, 2 << i % 14)));
        buffer_free(&code);
    }
}

MAIN(RUN(stamps_agree_with_a_plain_turtle_at_any_sleep))
