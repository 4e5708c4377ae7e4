#include "core/base/random.h"
#include "tests/support/plain.h"
#include "tests/support/unit.h"

TEST(params_agree_with_a_plain_flood_while_the_picture_changes)
{
    uint64_t seed = 4;
    for (int i = 0; i < 40; i++) {
        char bytes[2000];
        for (size_t at = 0; at < sizeof bytes; at++)
            bytes[at] = (char)random_next(&seed);
        assert_true(floater_params_agree((struct span){bytes, sizeof bytes}));
    }
}

MAIN(RUN(params_agree_with_a_plain_flood_while_the_picture_changes))
