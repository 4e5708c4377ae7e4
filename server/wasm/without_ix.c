/* Linked into the smaller module in place of ix's compiler and machine. Links to ix programs can
 * still be read. */
#include "core/languages/ix/machine.h"
#include "core/languages/ix/test_card.h"

struct ix_code *ix_compile(struct span text, struct render_context *ctx, struct error *err)
{
    (void)text, (void)ctx;
    error_set(err, "needs_server", "This module has no ix.");
    return NULL;
}

/* Nothing reaches these without a compiled program. */

bool ix_run(struct ix_machine *machine, const int32_t sliders[3])
{
    (void)machine, (void)sliders;
    return false;
}

const uint8_t *test_card(void)
{
    return NULL;
}
