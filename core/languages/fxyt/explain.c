/* Turns a cell's fault into words. */
#include "core/languages/fxyt/interpreter.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static void explain_halt(const struct fxyt_cell *cell, const char *where, struct error *err)
{
    struct buffer values = {0};
    error_add_stack(&values, cell->stack, cell->depth);
    error_set(err, ERROR_HALT, "%s -> [%s]", where, buffer_span(&values).data);
    buffer_free(&values);
}

static void explain_colour(const struct fxyt_cell *cell, const char *where, struct error *err)
{
    static const char *const from_top[] = {"Blue", "Green", "Red"};
    for (int below = 2; below >= 0; below--) {
        int32_t value = below < cell->depth ? cell->stack[cell->depth - 1 - below] : 0;
        if (value < 0 || value > 255) {
            error_set(err, "colour_range", "%s is %" PRId32 " in cell %s; it must be 0 to 255.",
                      from_top[below], value, where);
            error_hint(err, "C holds a value to that range, and N256%% wraps it round.");
            return;
        }
    }
}

/* Whether a digit before the failing command was added to x, y or t, as in `X1+` for `XN1+`. */
static bool may_lack_an_n(const struct fxyt_code *code, int position)
{
    for (int i = 0; i < position; i++)
        if (isdigit((unsigned char)code->commands[i]) &&
            (!i || strchr("XYT", code->commands[i - 1])))
            return true;
    return false;
}

static void explain_command(const struct fxyt_code *code, const struct fxyt_cell *cell,
                            const char *where, struct error *err)
{
    char command = code->commands[cell->position - 1], who[80];
    snprintf(who, sizeof who, "In cell %s, \"%c\" at position %d", where, command, cell->position);
    int32_t top = cell->depth ? cell->stack[cell->depth - 1] : 0;
    int pops = fxyt_stack_effect(command).pops;

    switch (cell->fault) {
    case FAULT_STACK_UNDERFLOW:
        error_set(err, "stack_underflow", "%s needs %d value%s, but the stack holds %d.", who, pops,
                  pops == 1 ? "" : "s", cell->depth);
        if (may_lack_an_n(code, cell->position))
            error_hint(err, "A number starts with N: write N12, not 12.");
        break;
    case FAULT_STACK_OVERFLOW:
        error_set(err, "stack_overflow", "%s pushes onto a full stack of %d values.", who,
                  FXYT_MAX_STACK);
        break;
    case FAULT_INTEGER_OVERFLOW:
        error_set(err, "integer_overflow", "%s gives %" PRId64 ", which does not fit in 32 bits.",
                  who, cell->exact);
        break;
    case FAULT_DIVISION_BY_ZERO:
        error_set(err, "division_by_zero", "%s divides %" PRId32 " by zero.", who,
                  cell->stack[cell->depth - 2]);
        error_hint(err, "Start the program with M to paint such cells black, or MM for red.");
        break;
    case FAULT_BAD_MODE:
        error_set(err, "bad_mode", "%s raises the mode to 3; the highest is 2.", who);
        break;
    case FAULT_NEGATIVE_INTERVAL:
        error_set(err, "negative_interval", "%s sets a negative frame interval, %" PRId32 " ms.",
                  who, top);
        break;
    case FAULT_LOOP_DEPTH:
        error_set(err, "loop_depth", "%s nests loops more than %d deep.", who, FXYT_MAX_LOOPS);
        break;
    case FAULT_UNMATCHED_BRACKET:
        error_set(err, "unmatched_bracket", "%s has no loop to close.", who);
        break;
    default:
        error_set(err, ERROR_STEP_LIMIT, "%s is step %d; a cell may take %d.", who,
                  FXYT_MAX_STEPS + 1, FXYT_MAX_STEPS);
        error_hint(err, "Every command counts, each digit and each round's ] too.");
    }
}

bool fxyt_explain(const struct fxyt_code *code, const struct fxyt_cell *cell, struct error *err)
{
    char where[40];
    if (code->moves)
        snprintf(where, sizeof where, "(%d, %d, %d)", cell->x, cell->y, cell->t);
    else
        snprintf(where, sizeof where, "(%d, %d)", cell->x, cell->y);

    if (cell->fault == FAULT_COLOUR_RANGE) {
        explain_colour(cell, where, err);
    } else {
        if (cell->fault == FAULT_HALT)
            explain_halt(cell, where, err);
        else
            explain_command(code, cell, where, err);
        err->position = cell->position;
        err->command = code->commands[cell->position - 1];
    }
    err->has_cell = err->has_stack = true;
    err->x = cell->x;
    err->y = cell->y;
    err->t = cell->t;
    err->depth = cell->depth;
    memcpy(err->stack, cell->stack, sizeof err->stack);
    return false;
}
