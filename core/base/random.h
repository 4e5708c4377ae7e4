/* Repeatable random numbers (SplitMix64). Published URLs depend on this exact sequence. */
#pragma once

#include <stdint.h>

#define RANDOM_INCREMENT UINT64_C(0x9e3779b97f4a7c15)

/* Any value is a good first `state`. */
static inline uint64_t random_next(uint64_t *state)
{
    uint64_t z = *state += RANDOM_INCREMENT;
    z = (z ^ z >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ z >> 27) * UINT64_C(0x94d049bb133111eb);
    return z ^ z >> 31;
}

/* The state after `count` more numbers. */
static inline uint64_t random_skip(uint64_t state, int64_t count)
{
    return state + (uint64_t)count * RANDOM_INCREMENT;
}

/* Uniform in [0, 1). */
static inline double random_fraction(uint64_t *state)
{
    return (double)(random_next(state) >> 11) * 0x1p-53;
}

/* Uniform in 0 to `bound` - 1. */
static inline int random_below(uint64_t *state, int bound)
{
    return (int)(random_fraction(state) * bound);
}
