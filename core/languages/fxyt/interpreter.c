#include "core/languages/fxyt/interpreter.h"

#include <stdlib.h>
#include <string.h>

struct run {
    const struct fxyt_code *code;
    struct fxyt_cell cell;
    int next;       /* The index of the command to run. */
    int mode;       /* How many times M has run: see FXYT_MODE_BLACK. */
    bool painted;   /* A division by zero has ended the cell. */
    int loop_count; /* How many of `loops` are open; the innermost is last. */
    struct {
        int body; /* The index of the command after its `[`. */
        int32_t rounds_left;
    } loops[FXYT_MAX_LOOPS];
};

static int64_t binary_result(char command, int64_t a, int64_t b)
{
    /* clang-format off */
    switch (command) {
    case '+': return a + b;
    case '-': return a - b;
    case '*': return a * b;
    case '/': return a / b;
    case '%': return (a % b + llabs(b)) % b;
    case '=': return a == b;
    case '<': return a < b;
    case '>': return a > b;
    case '^': return a ^ b;
    case '&': return a & b;
    default:  return a | b;
    }
    /* clang-format on */
}

static enum fxyt_fault store(struct run *run, int32_t *slot, int64_t exact)
{
    run->cell.exact = exact;
    if (exact < INT32_MIN || exact > INT32_MAX)
        return FAULT_INTEGER_OVERFLOW;
    *slot = (int32_t)exact;
    return FAULT_NONE;
}

static enum fxyt_fault divide_by_zero(struct run *run)
{
    if (!run->mode)
        return FAULT_DIVISION_BY_ZERO;
    run->painted = true;
    run->cell.colour = RGB(run->mode == FXYT_MODE_RED ? 255 : 0, 0, 0);
    return FAULT_NONE;
}

static enum fxyt_fault open_loop(struct run *run, int32_t rounds)
{
    if (rounds <= 0) {
        run->next = run->code->partner[run->next - 1] + 1;
        return FAULT_NONE;
    }
    if (run->loop_count == FXYT_MAX_LOOPS)
        return FAULT_LOOP_DEPTH;
    run->loops[run->loop_count].body = run->next;
    run->loops[run->loop_count++].rounds_left = rounds;
    return FAULT_NONE;
}

static enum fxyt_fault close_round(struct run *run)
{
    if (!run->loop_count)
        return FAULT_UNMATCHED_BRACKET;
    run->loops[run->loop_count - 1].rounds_left--;
    if (run->loops[run->loop_count - 1].rounds_left)
        run->next = run->loops[run->loop_count - 1].body;
    else
        run->loop_count--;
    return FAULT_NONE;
}

/* `operands` is the deepest value that the command pops, and where its results go. */
static enum fxyt_fault execute(struct run *run, char command, int32_t *operands)
{
    int32_t moved;
    switch (command) {
    case 'X':
        return store(run, operands, run->cell.x);
    case 'Y':
        return store(run, operands, run->cell.y);
    case 'T':
        return store(run, operands, run->cell.t);
    case 'N':
        return store(run, operands, 0);
    case '!':
        return store(run, operands, !operands[0]);
    case 'C':
        return store(run, operands, MAX(0, MIN(operands[0], 255)));
    case 'D':
        return store(run, operands + 1, operands[0]);
    case 'P':
        return FAULT_NONE;
    case 'S':
        moved = operands[0];
        operands[0] = operands[1];
        return store(run, operands + 1, moved);
    case 'R':
        moved = operands[0];
        operands[0] = operands[1];
        operands[1] = operands[2];
        return store(run, operands + 2, moved);
    case '[':
        return open_loop(run, operands[0]);
    case ']':
        return close_round(run);
    case 'F':
        return operands[0] < 0 ? FAULT_NEGATIVE_INTERVAL
                               : store(run, &run->cell.interval_ms, operands[0]);
    case 'M':
        run->mode++;
        return run->mode > FXYT_MODE_RED ? FAULT_BAD_MODE : FAULT_NONE;
    case 'W':
        return FAULT_HALT;
    default:
        if (command >= '0' && command <= '9')
            return store(run, operands, INT64_C(10) * operands[0] + (command - '0'));
        if ((command == '/' || command == '%') && !operands[1])
            return divide_by_zero(run);
        return store(run, operands, binary_result(command, operands[0], operands[1]));
    }
}

static enum fxyt_fault step(struct run *run)
{
    struct fxyt_cell *cell = &run->cell;
    char command = run->code->commands[run->next++];
    struct stack_effect effect = fxyt_stack_effect(command);
    int base = cell->depth - effect.pops;
    cell->position = run->next;
    if (base < 0)
        return FAULT_STACK_UNDERFLOW;
    if (base + effect.pushes > FXYT_MAX_STACK)
        return FAULT_STACK_OVERFLOW;
    enum fxyt_fault fault = execute(run, command, cell->stack + base);
    if (!fault)
        cell->depth = run->painted ? base : base + effect.pushes;
    return fault;
}

static enum fxyt_fault paint(struct fxyt_cell *cell)
{
    int32_t channels[3] = {0};
    for (int i = MAX(0, 3 - cell->depth); i < 3; i++) {
        channels[i] = cell->stack[cell->depth - 3 + i];
        if (channels[i] < 0 || channels[i] > 255)
            return FAULT_COLOUR_RANGE;
    }
    cell->colour = RGB(channels[0], channels[1], channels[2]);
    return FAULT_NONE;
}

static void report(const struct run *run, const struct trace *trace)
{
    struct trace_step step = {.position = run->cell.position,
                              .command = run->code->commands[run->cell.position - 1],
                              .depth = run->cell.depth};
    memcpy(step.stack, run->cell.stack, sizeof step.stack);
    trace->on_step(trace->context, &step);
}

static enum fxyt_fault run_to_end(struct run *run, const struct trace *trace)
{
    while (run->next < run->code->length) {
        run->cell.steps++;
        enum fxyt_fault fault = step(run);
        if (!fault && trace)
            report(run, trace);
        if (fault || run->painted)
            return fault;
        if (run->cell.steps > FXYT_MAX_STEPS)
            return FAULT_STEP_LIMIT;
    }
    return paint(&run->cell);
}

struct fxyt_cell fxyt_run_cell(const struct fxyt_code *code, int x, int y, int t,
                               const struct trace *trace)
{
    struct run run = {.code = code,
                      .cell = {.x = x, .y = y, .t = t, .interval_ms = FXYT_DEFAULT_INTERVAL_MS}};
    run.cell.fault = run_to_end(&run, trace);
    return run.cell;
}
