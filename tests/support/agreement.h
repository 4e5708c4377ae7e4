/* Compares FXYT's kernels with its interpreter, for the property test and the fuzzer. */
#pragma once

#include "core/base/buffer.h"

#include <stdint.h>

/* Runs row `y` of frame `t` on every kernel that the CPU has: on the lane machine, on a still's
 * tape and on an animation's. Prints the first cell that differs and returns false. */
bool kernels_agree(struct span clean_code, int y, int t);

/* A random program that mostly keeps its stack in bounds, and often meets a limit. */
void random_program(uint64_t *seed, struct buffer *code);

/* How often the batch machine has not given up, so that a test can tell that it was tested. */
extern int batches_finished;
