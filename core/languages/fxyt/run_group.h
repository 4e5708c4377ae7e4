/* The bodies of a kernel's map() and test(): one operation on a group of cells. The last vectors
 * may run past the group's end. Those lanes hold nonsense, which does no harm. */
#pragma once

#include "core/languages/fxyt/kernel.h"
#include "core/languages/fxyt/lanes.h"

/* `has_cells` is a constant wherever this is used. */
LANE_FUNCTION lanes read_value(const int32_t *cells, bool has_cells, lanes single, int i)
{
    return has_cells ? ((const lanes *)cells)[i] : single;
}

LANE_FUNCTION void map_loop(enum op op, int32_t *out, const struct value *a, bool a_cells,
                            const struct value *b, bool b_cells, int count)
{
    const int32_t *from_a = a->cells, *from_b = b->cells;
    lanes one_a = splat((int32_t)a->range.low), one_b = splat((int32_t)b->range.low);
    UNROLL(2)
    for (int i = 0; i < (count + LANES - 1) / LANES; i++)
        ((lanes *)out)[i] = apply(op, read_value(from_a, a_cells, one_a, i),
                                  read_value(from_b, b_cells, one_b, i), !b_cells);
}

LANE_FUNCTION void map_op(enum op op, int32_t *out, const struct value *a, const struct value *b,
                          int count)
{
    if (!b->cells)
        map_loop(op, out, a, true, b, false, count);
    else if (a->cells)
        map_loop(op, out, a, true, b, true, count);
    else
        map_loop(op, out, a, false, b, true, count);
}

static void map(enum op op, int32_t *out, const struct value *a, const struct value *b, int count)
{
#define AS_MAP(name)                    \
    case name:                          \
        map_op(name, out, a, b, count); \
        break
    switch (op) {
        AS_MAP(OP_ADD);
        AS_MAP(OP_SUB);
        AS_MAP(OP_MUL);
        AS_MAP(OP_DIV);
        AS_MAP(OP_MOD);
        AS_MAP(OP_DIV_SMALL);
        AS_MAP(OP_MOD_SMALL);
        AS_MAP(OP_EQUAL);
        AS_MAP(OP_LESS);
        AS_MAP(OP_XOR);
        AS_MAP(OP_AND);
        AS_MAP(OP_OR);
    case OP_DIGIT:
        map_loop(OP_DIGIT, out, a, true, b, false, count);
        break;
    default:
        map_loop(OP_CLIP, out, a, true, b, false, count);
    }
#undef AS_MAP
}

LANE_FUNCTION lanes truth_mask(enum op op, lanes a, lanes b)
{
    if (op == OP_EQUAL)
        return a == b;
    if (op == OP_LESS)
        return a < b;
    return -apply(op, a, b, false);
}

LANE_FUNCTION void test_loop(enum op op, uint64_t *words, const struct value *a, bool a_cells,
                             const struct value *b, bool b_cells, int count)
{
    enum { WORD_VECTORS = 64 / LANES };
    const int32_t *from_a = a->cells, *from_b = b->cells;
    lanes one_a = splat((int32_t)a->range.low), one_b = splat((int32_t)b->range.low);
    for (int word = 0; word < (count + 63) / 64; word++) {
        uint64_t bits = 0;
        for (int step = 0, i = word * WORD_VECTORS; step < WORD_VECTORS; step++, i++) {
            lanes mask = truth_mask(op, read_value(from_a, a_cells, one_a, i),
                                    read_value(from_b, b_cells, one_b, i));
            bits |= (uint64_t)lane_bits(mask) << step * LANES;
        }
        words[word] = bits;
    }
}

LANE_FUNCTION void test_op(enum op op, uint64_t *words, const struct value *a,
                           const struct value *b, int count)
{
    if (!b->cells)
        test_loop(op, words, a, true, b, false, count);
    else if (a->cells)
        test_loop(op, words, a, true, b, true, count);
    else
        test_loop(op, words, a, false, b, true, count);
}

static void test(enum op op, struct selection *out, const struct value *a, const struct value *b,
                 int count)
{
    /* clang-format off */
    switch (op) {
    case OP_ADD_OVERFLOWS: test_op(OP_ADD_OVERFLOWS, out->bits, a, b, count); break;
    case OP_SUB_OVERFLOWS: test_op(OP_SUB_OVERFLOWS, out->bits, a, b, count); break;
    case OP_MUL_OVERFLOWS: test_op(OP_MUL_OVERFLOWS, out->bits, a, b, count); break;
    case OP_EQUAL:         test_op(OP_EQUAL, out->bits, a, b, count); break;
    default:               test_op(OP_LESS, out->bits, a, b, count);
    }
    /* clang-format on */
    if (count % 64)
        out->bits[count / 64] &= (UINT64_C(1) << count % 64) - 1;
    out->count = 0;
    for (int word = 0; word < (count + 63) / 64; word++)
        out->count += __builtin_popcountll(out->bits[word]);
}
