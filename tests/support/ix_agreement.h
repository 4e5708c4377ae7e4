/* Checks ix's row machine against the one that runs a pixel at a time. */
#pragma once

#include "core/base/buffer.h"

#include <stdint.h>

enum { IX_TEST_WIDTH = 70, IX_TEST_HEIGHT = 4, IX_TEST_BYTES = 4 * IX_TEST_WIDTH * IX_TEST_HEIGHT };

enum ix_verdict { IX_NOT_RUN, IX_RAN_IN_ORDER, IX_ROWS_AGREE, IX_ROWS_DIFFER };

/* The picture that programs are run on: seeded noise, as RGBA. */
const uint8_t *ix_test_source(void);

/* `text` must end in a NUL. `out`, of IX_TEST_BYTES, gets the result. */
enum ix_verdict ix_compare_machines(struct span text, uint8_t *out);
