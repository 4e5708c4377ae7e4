/* The operations that graphs and tapes are made of. None can trap: arithmetic wraps, and dividing
 * by zero gives some value. Whether a cell fails is a value of its own. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Below this size, a dividend is divided exactly in single precision. See lanes.h. */
enum { SMALL_DIVIDEND = 1 << 21 };

/* name, may its inputs be swapped, rough cost on a row of cells */
#define BINARY_OPS(OP)                                       \
    OP(ADD, true, 1)                                         \
    OP(SUB, false, 1)                                        \
    OP(MUL, true, 1)                                         \
    OP(DIGIT, false, 1) /* 10a + b */                        \
    OP(DIV, false, 8)                                        \
    OP(MOD, false, 9)                                        \
    OP(DIV_SMALL, false, 2) /* for a below SMALL_DIVIDEND */ \
    OP(MOD_SMALL, false, 3)                                  \
    OP(SHIFT, false, 1)    /* a >> b */                      \
    OP(DIV_POW2, false, 2) /* a / 2^b, toward zero */        \
    OP(EQUAL, true, 1)                                       \
    OP(UNEQUAL, true, 1)                                     \
    OP(LESS, false, 1)                                       \
    OP(XOR, true, 1)                                         \
    OP(AND, true, 1)                                         \
    OP(OR, true, 1)                                          \
    OP(CLIP, false, 1) /* a held to 0..b */                  \
    OP(ADD_OVERFLOWS, true, 1)                               \
    OP(SUB_OVERFLOWS, false, 1)                              \
    OP(MUL_OVERFLOWS, true, 2)

#define AS_ENUM(name, commutes, cost) OP_##name,
enum op {
    BINARY_OPS(AS_ENUM) OP_SELECT, /* a ? b : c */
    OP_CONSTANT,
    OP_X,
    OP_Y,
    OP_T,
    /* Only on tapes, where they hand over a row's results. */
    OP_PUT_INDEX,
    OP_PUT_COLOUR,
    OP_PUT_FAILURE,
};
#undef AS_ENUM

int op_inputs(enum op op);
bool op_commutes(enum op op);
int op_cost(enum op op);

/* The result of a binary operation or a select, before it is wrapped to 32 bits. */
int64_t op_apply(enum op op, int64_t a, int64_t b, int64_t c);

/* The operation behind an arithmetic, bitwise or comparing command. `>` is OP_LESS, swapped. */
enum op op_of_command(char command);
