/* The body of a kernel's run_stage(): a vectorised bytecode interpreter. Each instruction covers a
 * whole row before the next starts, so its dispatch is paid once for 256 cells. An operand is a row
 * or a single value, and each mix of the two gets a loop of its own by inlining. */
#pragma once

#include "core/languages/fxyt/kernel.h"
#include "core/languages/fxyt/lanes.h"

#include <string.h>

enum { ROW_VECTORS = FXYT_SIDE / LANES };

/* The browser's module is downloaded, so it is built with less unrolling. */
#ifndef UNROLLING
#define UNROLLING "GCC unroll 16"
#endif
#define EACH_VECTOR(i) _Pragma(UNROLLING) for (int(i) = 0; (i) < ROW_VECTORS; (i)++)

/* An operand's place in memory. */
struct input {
    const int32_t *values;
    bool is_row;
};

LANE_FUNCTION struct input locate(int32_t *const *bases, struct operand operand)
{
    return (struct input){bases[operand.base] + operand.offset, operand.is_row};
}

/* `is_row` is a constant wherever this is used; `single` is what a single value reads as. */
LANE_FUNCTION lanes read_lanes(struct input input, bool is_row, lanes single, int i)
{
    return is_row ? ((const lanes *)input.values)[i] : single;
}

LANE_FUNCTION void binary_loop(enum op op, lanes *result, struct input a, bool a_row,
                               struct input b, bool b_row)
{
    lanes one_a = splat(*a.values), one_b = splat(*b.values);
    EACH_VECTOR (i)
        result[i] =
            apply(op, read_lanes(a, a_row, one_a, i), read_lanes(b, b_row, one_b, i), !b_row);
}

/* At least one input is a row, or the instruction would be in an earlier stage. */
LANE_FUNCTION void run_binary(enum op op, lanes *result, struct input a, struct input b)
{
    if (!b.is_row)
        binary_loop(op, result, a, true, b, false);
    else if (a.is_row)
        binary_loop(op, result, a, true, b, true);
    else
        binary_loop(op, result, a, false, b, true);
}

LANE_FUNCTION void select_loop(lanes *result, const lanes *condition, struct input a, bool a_row,
                               struct input b, bool b_row)
{
    lanes one_a = splat(*a.values), one_b = splat(*b.values);
    EACH_VECTOR (i)
        result[i] = blend(condition[i] == 0, read_lanes(b, b_row, one_b, i),
                          read_lanes(a, a_row, one_a, i));
}

LANE_FUNCTION void run_select(lanes *result, struct input condition, struct input a, struct input b)
{
    const lanes *row = (const lanes *)condition.values;
    if (!condition.is_row) {
        struct input chosen = *condition.values ? a : b;
        lanes single = splat(*chosen.values);
        EACH_VECTOR (i)
            result[i] = read_lanes(chosen, chosen.is_row, single, i);
    } else if (a.is_row && b.is_row) {
        select_loop(result, row, a, true, b, true);
    } else if (a.is_row) {
        select_loop(result, row, a, true, b, false);
    } else if (b.is_row) {
        select_loop(result, row, a, false, b, true);
    } else {
        select_loop(result, row, a, false, b, false);
    }
}

/* A plain loop, because compilers narrow one better than they narrow a vector type. */
LANE_FUNCTION void put_indices(uint8_t *restrict indices, const int32_t *restrict values,
                               bool is_row)
{
    if (!is_row)
        memset(indices, *values, FXYT_SIDE);
    else
        for (int x = 0; x < FXYT_SIDE; x++)
            indices[x] = (uint8_t)values[x];
}

LANE_FUNCTION void put_colours(uint32_t *colours, struct input red, struct input green,
                               struct input blue)
{
    lanes r = splat(*red.values), g = splat(*green.values), b = splat(*blue.values);
    EACH_VECTOR (i) {
        lanes packed =
            pack_colour(read_lanes(red, red.is_row, r, i), read_lanes(green, green.is_row, g, i),
                        read_lanes(blue, blue.is_row, b, i));
        memcpy(colours + i * LANES, &packed, sizeof packed);
    }
}

LANE_FUNCTION void run_instruction(const struct instruction *instruction, int32_t *const *bases,
                                   const struct band *band, int row_start)
{
    lanes *result = (lanes *)(bases[instruction->result.base] + instruction->result.offset);
    struct input a = locate(bases, instruction->inputs[0]);
    struct input b = locate(bases, instruction->inputs[1]);
    switch (instruction->op) {
#define AS_CASE(name, commutes, cost)        \
    case OP_##name:                          \
        run_binary(OP_##name, result, a, b); \
        break;
        BINARY_OPS(AS_CASE)
#undef AS_CASE
    case OP_SELECT:
        run_select(result, a, b, locate(bases, instruction->inputs[2]));
        break;
    case OP_PUT_INDEX:
        put_indices(band->frame->indices + row_start, a.values, a.is_row);
        break;
    case OP_PUT_COLOUR:
        put_colours(band->frame->colours + row_start, a, b, locate(bases, instruction->inputs[2]));
        break;
    default: /* OP_PUT_FAILURE */
        run_binary(OP_OR, (lanes *)band->failures, (struct input){band->failures, true}, a);
    }
}

static void run_stage(const struct tape *tape, int axes, const struct band *band)
{
    const struct stage stage = tape->stages[axes];
    for (int y = band->first_y; y < band->end_y; y++) {
        int32_t *const bases[BASE_COUNT] = {
            [BASE_SHARED] = tape->shared,
            [BASE_SHARED_AT_Y] = tape->shared + y,
            [BASE_SHARED_AT_T] = tape->shared + band->t,
            [BASE_PLANE_ROW] = tape->shared + y * FXYT_SIDE,
            [BASE_LOCAL] = band->local,
            [BASE_LOCAL_AT_Y] = band->local + y,
        };
        for (int i = 0; i < stage.count; i++)
            run_instruction(&stage.instructions[i], bases, band, (FXYT_SIDE - 1 - y) * FXYT_SIDE);
    }
}
