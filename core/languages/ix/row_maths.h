/* numbers.h's arithmetic on a row of values, as plain loops for the compiler to vectorise. */
#pragma once

#include "core/languages/ix/numbers.h"

enum { ROW_LANES = 64 };

typedef double row[ROW_LANES];
typedef int32_t int_row[ROW_LANES];
typedef int64_t row_mask[ROW_LANES]; /* As wide as a double, so that both fit a vector alike. */

void row_fill(double *out, double value);
void row_to_ints(int32_t *restrict out, const double *restrict in);
/* Each value cut by to_int(). `out` may be `in`. */
void row_cut(double *out, const double *in);
void row_operate(double *restrict out, enum operation operation, const double *a, const double *b);

/* These leave alone the lanes where `mask`, if there is one, is 0. The second copies values as they
 * would be popped. */
void row_copy(double *restrict out, const double *restrict in, const int64_t *restrict mask);
void row_copy_as_popped(double *restrict out, const double *restrict in,
                        const int64_t *restrict mask);

/* Between RGBA pixels and three rows of channels. Pixels come out opaque. */
void row_from_pixels(row *restrict channels, const uint32_t *restrict pixels);
void row_to_pixels(uint32_t *restrict pixels, row *restrict channels);
