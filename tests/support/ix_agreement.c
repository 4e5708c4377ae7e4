#include "tests/support/ix_agreement.h"

#include "core/base/random.h"
#include "core/languages/ix/machine.h"
#include "tests/support/fuzzing.h"

#include <string.h>

const uint8_t *ix_test_source(void)
{
    static uint8_t source[IX_TEST_BYTES];
    uint64_t seed = 1;
    for (int i = 0; i < IX_TEST_BYTES; i++)
        source[i] = i % 4 == 3 ? 255 : (uint8_t)random_below(&seed, 256);
    return source;
}

/* Returns how many cycles ran a pixel at a time, or -1 after an error. */
static double run(const struct ix_code *code, bool avoids_rows, uint8_t *out)
{
    static struct ix_machine machine;
    static double slots[2 * IX_MAX_STACK];
    struct render_context ctx = fuzz_context();
    struct error err;
    machine = (struct ix_machine){
        code,        IX_TEST_WIDTH, IX_TEST_HEIGHT, ix_test_source(),          .slots = slots,
        .random = 7, .ctx = &ctx,   .err = &err,    .avoids_rows = avoids_rows};
    machine.out = out;
    render_enter(&ctx);
    bool ok = ix_run(&machine, (const int32_t[]){-1, 3, INT32_MAX});
    render_leave(&ctx);
    return ok ? slots[SLOT_step] : -1;
}

enum ix_verdict ix_compare_machines(struct span text, uint8_t *out)
{
    struct render_context ctx = {.threads = 1};
    struct error err;
    struct ix_code *code = ix_compile(text, &ctx, &err);
    if (!code)
        return IX_NOT_RUN;
    uint8_t expected[IX_TEST_BYTES];
    double all_cycles = run(code, true, expected), cycles = run(code, false, out);
    render_free(code);
    if (all_cycles == -1 || cycles == -1)
        return IX_NOT_RUN;
    if (memcmp(expected, out, IX_TEST_BYTES) != 0)
        return IX_ROWS_DIFFER;
    return cycles < all_cycles ? IX_ROWS_AGREE : IX_RAN_IN_ORDER;
}
