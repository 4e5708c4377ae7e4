#include "core/languages/ix/row_maths.h"

#include "core/base/cpu.h"
#include "core/languages/ix/machine.h"

#define EACH_LANE for (int i = 0; i < ROW_LANES; i++)

ALSO_FOR_AVX2 void row_fill(double *out, double value)
{
    EACH_LANE out[i] = value;
}

ALSO_FOR_AVX2 void row_to_ints(int32_t *restrict out, const double *restrict in)
{
    int64_t too_large = 0;
    EACH_LANE too_large += fabs(in[i]) < 0x1p31 ? 0 : 1;
    if (too_large)
        EACH_LANE out[i] = to_int(in[i]);
    else
        EACH_LANE out[i] = (int32_t)in[i];
}

ALSO_FOR_AVX2 void row_cut(double *out, const double *in)
{
    int_row ints;
    row_to_ints(ints, in);
    EACH_LANE out[i] = ints[i];
}

/* The rounded quotient of two 32-bit integers never reaches the next whole number, so it can be
 * cut. */
ALSO_FOR_AVX2 static void find_remainders(double *restrict out, const double *a, const double *b)
{
    row whole_a, whole_b;
    row_cut(whole_a, a);
    row_cut(whole_b, b);
    int64_t awkward = 0;
    EACH_LANE awkward += ((whole_a[i] == a[i]) & (whole_b[i] == b[i]) & (b[i] > 0)) ? 0 : 1;
    if (awkward)
        EACH_LANE out[i] = remainder_of(a[i], b[i]);
    else
        EACH_LANE out[i] = copysign(a[i] - (int32_t)(a[i] / b[i]) * b[i], a[i]);
}

ALSO_FOR_AVX2 static void operate_on_bits(double *restrict out, enum operation operation,
                                          const double *left, const double *right)
{
    int_row a, b;
    row_to_ints(a, left);
    row_to_ints(b, right);
    /* clang-format off */
    switch (operation) {
    case IX_AND:         EACH_LANE out[i] = a[i] & b[i]; break;
    case IX_OR:          EACH_LANE out[i] = a[i] | b[i]; break;
    case IX_XOR:         EACH_LANE out[i] = a[i] ^ b[i]; break;
    case IX_SHIFT_LEFT:  EACH_LANE out[i] = (int32_t)((uint32_t)a[i] << (b[i] & 31)); break;
    case IX_SHIFT_RIGHT: EACH_LANE out[i] = a[i] >> (b[i] & 31); break;
    default:             EACH_LANE out[i] = (uint32_t)a[i] >> (b[i] & 31);
    }
    /* clang-format on */
}

ALSO_FOR_AVX2 void row_operate(double *restrict out, enum operation operation, const double *a,
                               const double *b)
{
#define AS_LOOP(name)                                 \
    case name:                                        \
        EACH_LANE out[i] = operate(name, a[i], b[i]); \
        break
    switch (operation) {
        AS_LOOP(IX_ADD);
        AS_LOOP(IX_SUBTRACT);
        AS_LOOP(IX_MULTIPLY);
        AS_LOOP(IX_DIVIDE);
        AS_LOOP(IX_LESS);
        AS_LOOP(IX_GREATER);
        AS_LOOP(IX_EQUAL);
        AS_LOOP(IX_UNEQUAL);
    case IX_REMAINDER:
        find_remainders(out, a, b);
        break;
    default:
        operate_on_bits(out, operation, a, b);
    }
}

ALSO_FOR_AVX2 void row_copy(double *restrict out, const double *restrict in,
                            const int64_t *restrict mask)
{
    if (!mask) {
        EACH_LANE out[i] = in[i];
        return;
    }
    for (int i = 0; i < ROW_LANES; i++) {
        double new = in[i], old = out[i];
        out[i] = mask[i] ? new : old;
    }
}

ALSO_FOR_AVX2 void row_copy_as_popped(double *restrict out, const double *restrict in,
                                      const int64_t *restrict mask)
{
    row popped;
    double *restrict to = mask ? popped : out;
    for (int i = 0; i < ROW_LANES; i++) {
        double value = in[i] + 0.0;
        to[i] = isnan(value) ? 0 : value;
    }
    if (mask)
        row_copy(out, popped, mask);
}

ALSO_FOR_AVX2 void row_from_pixels(row *restrict channels, const uint32_t *restrict pixels)
{
    for (int channel = 0; channel < 3; channel++)
        EACH_LANE channels[channel][i] = (int32_t)(pixels[i] >> (8 * channel) & 255);
}

/* Adding 2^52 leaves no room for a fraction, so it rounds as lrint() does. */
ALSO_FOR_AVX2 void row_to_pixels(uint32_t *restrict pixels, row *restrict channels)
{
    EACH_LANE pixels[i] = OPAQUE;
    for (int channel = 0; channel < 3; channel++) {
        row clamped;
        EACH_LANE clamped[i] = channels[channel][i] > 0 ? channels[channel][i] : 0;
        EACH_LANE clamped[i] = clamped[i] < 255 ? clamped[i] : 255;
        EACH_LANE pixels[i] |= (uint32_t)(int32_t)(clamped[i] + 0x1p52 - 0x1p52) << (8 * channel);
    }
}
