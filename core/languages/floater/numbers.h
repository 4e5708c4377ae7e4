/* Floater's two roundings. */
#pragma once

#include <math.h>
#include <stdint.h>

/* Halves go up, and a zero result is +0. */
static inline double round_half_up(double value)
{
    double below = floor(value);
    return below + (value - below >= 0.5);
}

/* NaN is 0, and what does not fit becomes the nearer end of the range. */
static inline int64_t to_integer(double value)
{
    if (fabs(value) < 0x1p63)
        return value == (double)(int64_t)value ? (int64_t)value : (int64_t)round_half_up(value);
    if (isnan(value))
        return 0;
    return value > 0 ? INT64_MAX : INT64_MIN;
}
