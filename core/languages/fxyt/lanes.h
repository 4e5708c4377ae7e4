/* Each operation of op.h on a vector of LANES cells, in the compiler's portable vector types.
 * Comparing two vectors gives a mask: -1 where it holds, 0 elsewhere. */
#pragma once

#include "core/languages/fxyt/op.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

typedef int32_t lanes __attribute__((vector_size(4 * LANES), may_alias));
typedef uint32_t unsigned_lanes __attribute__((vector_size(4 * LANES)));
typedef float float_lanes __attribute__((vector_size(4 * LANES)));
typedef double double_lanes __attribute__((vector_size(8 * LANES)));

#define LANE_FUNCTION static inline __attribute__((always_inline))
#define CONVERT __builtin_convertvector

LANE_FUNCTION lanes splat(int32_t value)
{
    return (lanes){0} + value;
}

LANE_FUNCTION lanes blend(lanes mask, lanes chosen, lanes otherwise)
{
    return (mask & chosen) | (~mask & otherwise);
}

/* A bit for each lane of a mask. The vector types have no portable way to ask for this. */
LANE_FUNCTION unsigned lane_bits(lanes mask)
{
#if LANES == 16
    return _mm512_movepi32_mask((__m512i)mask);
#elif LANES == 8
    return (unsigned)_mm256_movemask_ps((__m256)mask);
#elif defined(__x86_64__)
    return (unsigned)_mm_movemask_ps((__m128)mask);
#elif defined(__wasm_simd128__)
    return (unsigned)__builtin_wasm_bitmask_i32x4(mask);
#else
    mask &= (lanes){1, 2, 4, 8};
    return (unsigned)(mask[0] | mask[1] | mask[2] | mask[3]);
#endif
}

LANE_FUNCTION lanes add(lanes a, lanes b)
{
    return (lanes)((unsigned_lanes)a + (unsigned_lanes)b);
}

LANE_FUNCTION lanes subtract(lanes a, lanes b)
{
    return (lanes)((unsigned_lanes)a - (unsigned_lanes)b);
}

LANE_FUNCTION lanes multiply(lanes a, lanes b)
{
    return (lanes)((unsigned_lanes)a * (unsigned_lanes)b);
}

/* Without optimisation, gcc 12 crashes ("unrecognizable insn") on converting 16 integers to doubles
 * at once, so such a build converts them one by one. */
LANE_FUNCTION void to_doubles(double_lanes *wide, lanes a)
{
#ifdef __OPTIMIZE__
    *wide = CONVERT(a, double_lanes);
#else
    for (int i = 0; i < LANES; i++)
        (*wide)[i] = a[i];
#endif
}

/* Integers are divided in floating point, exactly. A quotient that is not whole is at least 1/|a|
 * of its size away from the next whole number, so it truncates rightly while the relative error
 * stays below that: 2^-31 for doubles, and 2^-21 for floats on a SMALL_DIVIDEND.
 *
 * One divisor for all lanes becomes a reciprocal. That is nudged outward by more than the
 * rounding errors, so that a whole quotient cannot come out just short.
 *
 * Lanes that divide by zero convert an infinity. That traps on no CPU, and they are not used. */
LANE_FUNCTION lanes divide(lanes a, lanes b, bool same_b)
{
    double_lanes wide_a, wide_b;
    to_doubles(&wide_a, a);
    if (same_b)
        return CONVERT(wide_a * ((1 + 0x1p-40) / b[0]), lanes);
    to_doubles(&wide_b, b);
    return CONVERT(wide_a / wide_b, lanes);
}

LANE_FUNCTION lanes divide_small(lanes a, lanes b, bool same_b)
{
    float_lanes narrow = CONVERT(a, float_lanes);
    if (same_b)
        return CONVERT(narrow * (float)((1 + 0x1p-22) / b[0]), lanes);
    return CONVERT(narrow / CONVERT(b, float_lanes), lanes);
}

/* x >> 31 is the mask of the negative lanes. A negative remainder has |b| added to it. */
LANE_FUNCTION lanes modulo(lanes a, lanes b, lanes quotient)
{
    lanes rest = subtract(a, multiply(quotient, b));
    lanes abs_b = subtract(b ^ (b >> 31), b >> 31);
    return add(rest, abs_b & (rest >> 31));
}

/* A product that wrapped is a multiple of 2^32 away from the true one, which floats can tell. */
LANE_FUNCTION lanes product_overflows(lanes a, lanes b)
{
    float_lanes gap =
        CONVERT(a, float_lanes) * CONVERT(b, float_lanes) - CONVERT(multiply(a, b), float_lanes);
    return (float_lanes)((lanes)gap & INT32_MAX) > 0x1p30F;
}

LANE_FUNCTION lanes top_bit(lanes a)
{
    return (lanes)((unsigned_lanes)a >> 31);
}

/* `same_b` says that every lane of `b` holds one value. It and `op` are constants wherever this is
 * inlined, so only one case is compiled. A shift count is always a constant of the program. */
LANE_FUNCTION lanes apply(enum op op, lanes a, lanes b, bool same_b)
{
    /* clang-format off */
    switch (op) {
    case OP_ADD:           return add(a, b);
    case OP_SUB:           return subtract(a, b);
    case OP_MUL:           return multiply(a, b);
    case OP_DIGIT:         return add(multiply(a, splat(10)), b);
    case OP_DIV:           return divide(a, b, same_b);
    case OP_MOD:           return modulo(a, b, divide(a, b, same_b));
    case OP_DIV_SMALL:     return divide_small(a, b, same_b);
    case OP_MOD_SMALL:     return modulo(a, b, divide_small(a, b, same_b));
    case OP_SHIFT:         return a >> b[0];
    case OP_DIV_POW2:      return add(a, a >> 31 & ((1 << b[0]) - 1)) >> b[0];
    case OP_EQUAL:         return (a == b) & 1;
    case OP_UNEQUAL:       return (a != b) & 1;
    case OP_LESS:          return (a < b) & 1;
    case OP_XOR:           return a ^ b;
    case OP_AND:           return a & b;
    case OP_OR:            return a | b;
    case OP_CLIP:          return blend(a > b, b, a & ~(a >> 31));
    case OP_ADD_OVERFLOWS: return top_bit((add(a, b) ^ a) & (add(a, b) ^ b));
    case OP_SUB_OVERFLOWS: return top_bit((subtract(a, b) ^ a) & (a ^ b));
    default:               return product_overflows(a, b) & 1;
    }
    /* clang-format on */
}

LANE_FUNCTION lanes pack_colour(lanes red, lanes green, lanes blue)
{
    return (red & 255) | (green & 255) << 8 | (blue & 255) << 16;
}
