/* ix's arithmetic, which is JavaScript's. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#define TAU 6.28318530718 /* The original's figure, and not quite 2 pi. */

enum operation {
    IX_ADD,
    IX_SUBTRACT,
    IX_MULTIPLY,
    IX_DIVIDE,
    IX_REMAINDER,
    IX_AND,
    IX_OR,
    IX_XOR,
    IX_SHIFT_LEFT,
    IX_SHIFT_RIGHT,
    IX_SHIFT_IN_ZEROS,
    /* Only in tests. */
    IX_LESS,
    IX_GREATER,
    IX_EQUAL,
    IX_UNEQUAL,
};

/* Cuts toward zero and wraps to 32 bits. */
static inline int32_t to_int(double value)
{
    if (__builtin_expect(fabs(value) < 0x1p62, 1))
        return (int32_t)(int64_t)value;
    return isfinite(value) ? (int32_t)(int64_t)fmod(value, 0x1p32) : 0;
}

static inline bool is_int(double value)
{
    return value == to_int(value);
}

static inline uint8_t to_byte(double value)
{
    value = value > 0 ? value : 0;
    return (uint8_t)lrint(value < 255 ? value : 255);
}

static inline bool is_set(double value)
{
    return islessgreater(value, 0);
}

/* fmod(), which is slow, is needed only for fractions and very large numbers. */
static inline double remainder_of(double a, double b)
{
    if (is_int(a) && is_int(fabs(b)) && b != 0)
        return copysign((int32_t)a % (int32_t)fabs(b), a);
    return fmod(a, b);
}

static inline double wrap(double value, double size)
{
    if (value >= 0 && value < size)
        return value;
    double rest = remainder_of(value, size);
    return rest < 0 ? remainder_of(rest + size, size) : rest;
}

/* Unlike fmin() and fmax(), these pass a NaN on. */
static inline double least(double a, double b)
{
    return a < b || isnan(a) ? a : b;
}

static inline double greatest(double a, double b)
{
    return a > b || isnan(a) ? a : b;
}

__attribute__((always_inline)) static inline double operate(enum operation operation, double a,
                                                            double b)
{
    /* clang-format off */
    switch (operation) {
    case IX_ADD:            return a + b;
    case IX_SUBTRACT:       return a - b;
    case IX_MULTIPLY:       return a * b;
    case IX_DIVIDE:         return a / b;
    case IX_REMAINDER:      return remainder_of(a, b);
    case IX_AND:            return to_int(a) & to_int(b);
    case IX_OR:             return to_int(a) | to_int(b);
    case IX_XOR:            return to_int(a) ^ to_int(b);
    case IX_SHIFT_LEFT:     return (int32_t)((uint32_t)to_int(a) << (to_int(b) & 31));
    case IX_SHIFT_RIGHT:    return to_int(a) >> (to_int(b) & 31);
    case IX_SHIFT_IN_ZEROS: return (uint32_t)to_int(a) >> (to_int(b) & 31);
    case IX_LESS:           return a < b;
    case IX_GREATER:        return a > b;
    case IX_EQUAL:          return a == b;
    default:                return a != b;
    }
    /* clang-format on */
}
