/* The row machine, for programs whose pixels are independent. */
#pragma once

#include "core/languages/ix/independence.h"

/* Runs the cycles of every row from `first_y` on. On failure `m` is IX_FAILED, with its `err`. */
void rows_run(struct ix_machine *m, const struct independence *proof, int first_y);
