/* Compares FXYT's kernels with its interpreter, for the property test and the fuzzer. */
#pragma once

#include "core/base/buffer.h"

#include <stdint.h>

/* Runs row `y` of frame `t` on every kernel that the CPU has: on each machine, on a still's
 * tape and on an animation's. Prints the first cell that differs and returns false. */
bool kernels_agree(struct span clean_code, int y, int t);
/* The same for up to BATCH_ROWS rows. The batch machine needs more than 16 to have several groups.
 */
bool kernels_agree_on_rows(struct span clean_code, int y, int rows, int t);

/* A random program that mostly keeps its stack in bounds, and often meets a limit. */
void random_program(uint64_t *seed, struct buffer *code);
