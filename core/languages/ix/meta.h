/* The meta-variables, which are computed when they are loaded. */
#pragma once

#include "core/languages/ix/machine.h"
#include "core/languages/ix/row_maths.h"

double meta_value(const struct ix_machine *m, enum slot slot);
/* The same for a measure of colour, on rows of red, green and blue. */
void meta_colour_row(double *restrict out, enum slot slot, row *restrict channels);
