#include "core/languages/fxyt/op.h"

#include "core/base/util.h"

#include <stdlib.h>

#define AS_INFO(name, commutes, cost) [OP_##name] = {2, commutes, cost},
static const struct {
    int inputs;
    bool commutes;
    int cost;
} ops[] = {[OP_SELECT] = {3, false, 1},
           [OP_PUT_INDEX] = {1, false, 1},
           [OP_PUT_COLOUR] = {3, false, 1},
           [OP_PUT_FAILURE] = {1, false, 1},
           BINARY_OPS(AS_INFO)};

int op_inputs(enum op op)
{
    return ops[op].inputs;
}

bool op_commutes(enum op op)
{
    return ops[op].commutes;
}

int op_cost(enum op op)
{
    return ops[op].cost;
}

static bool overflows(int64_t exact)
{
    return exact < INT32_MIN || exact > INT32_MAX;
}

/* clang-format off */
int64_t op_apply(enum op op, int64_t a, int64_t b, int64_t c)
{
    switch (op) {
    case OP_ADD:           return a + b;
    case OP_SUB:           return a - b;
    case OP_MUL:           return a * b;
    case OP_DIGIT:         return 10 * a + b;
    case OP_DIV:
    case OP_DIV_SMALL:     return b ? a / b : 0;
    case OP_MOD:
    case OP_MOD_SMALL:     return b ? (a % b + llabs(b)) % b : 0;
    case OP_SHIFT:         return a >> b;
    case OP_DIV_POW2:      return a / (INT64_C(1) << b);
    case OP_EQUAL:         return a == b;
    case OP_UNEQUAL:       return a != b;
    case OP_LESS:          return a < b;
    case OP_XOR:           return a ^ b;
    case OP_AND:           return a & b;
    case OP_OR:            return a | b;
    case OP_CLIP:          return MAX(0, MIN(a, b));
    case OP_ADD_OVERFLOWS: return overflows(a + b);
    case OP_SUB_OVERFLOWS: return overflows(a - b);
    case OP_MUL_OVERFLOWS: return overflows(a * b);
    default:               return a ? b : c;
    }
}

enum op op_of_command(char command)
{
    switch (command) {
    case '+': return OP_ADD;
    case '-': return OP_SUB;
    case '*': return OP_MUL;
    case '/': return OP_DIV;
    case '%': return OP_MOD;
    case '=': return OP_EQUAL;
    case '^': return OP_XOR;
    case '&': return OP_AND;
    case '|': return OP_OR;
    default:  return OP_LESS;
    }
}
/* clang-format on */
