#include "core/languages/fxyt/batch.h"

#include "core/languages/fxyt/batch_output.h"
#include "core/languages/fxyt/interpreter.h"

#include <ctype.h>

static const struct value zero = {NULL, {0, 0}};

/* `op` is a comparison, or a check for overflow. Returns whether it holds in any cell. */
static bool select_cells(struct batch *batch, struct selection *selection, enum op op,
                         const struct value *a, const struct value *b)
{
    struct group *group = &batch->group;
    struct range truth = a->cells || b->cells
                             ? range_of_op(op, a->range, b->range, a->cells == b->cells)
                             : value_of_number(op_apply(op, a->range.low, b->range.low, 0)).range;
    if (!truth.high)
        return false;
    if (truth.low) {
        group_select_all(group, selection);
    } else {
        batch->kernel->test(op, selection, a, b, group->count);
        batch->work += (op_cost(op) + 1) * group->count;
    }
    return selection->count > 0;
}

static void fail_cells(struct batch *batch, const struct selection *selection)
{
    struct group *group = &batch->group;
    group_list(group, selection);
    for (int i = 0; i < selection->count; i++)
        batch->band->failures[group->ids[group->places[i]] % FXYT_SIDE] = 1;
    group_remove(group, selection->count);
}

static void fail_group(struct batch *batch)
{
    struct selection all;
    group_select_all(&batch->group, &all);
    fail_cells(batch, &all);
}

static void fail_if(struct batch *batch, enum op op, const struct value *a, const struct value *b)
{
    struct selection failing;
    if (select_cells(batch, &failing, op, a, b))
        fail_cells(batch, &failing);
}

static void fail_outside(struct batch *batch, const struct value *value, int64_t low, int64_t high)
{
    if (value->range.low < low)
        fail_if(batch, OP_LESS, value, &(struct value){NULL, {low, low}});
    if (value->range.high > high)
        fail_if(batch, OP_LESS, &(struct value){NULL, {high, high}}, value);
}

/* Steps only grow, so it is enough to ask at the end of each round, and where a cell ends. */
static void check_steps(struct batch *batch)
{
    struct group *group = &batch->group;
    if (group->most_saved_steps + group->steps <= FXYT_MAX_STEPS)
        return;
    struct selection overrun;
    queues_select_overrun(&batch->queues, group, &overrun);
    batch->work += MOVE_WORK * group->count;
    fail_cells(batch, &overrun);
}

static void load(struct batch *batch, int variable)
{
    if (group_has(&batch->group, variable))
        return;
    queues_load(&batch->queues, &batch->group, variable);
    batch->work += MOVE_WORK * batch->group.count;
}

/* Sets a variable to a result that is known to be valid. An input may be that variable. */
static void compute(struct batch *batch, int variable, enum op op, const struct value *a,
                    const struct value *b)
{
    struct group *group = &batch->group;
    if (!a->cells && !b->cells) {
        int32_t number = (int32_t)op_apply(op, a->range.low, b->range.low, 0);
        group_set(group, variable, value_of_number(number));
        return;
    }
    struct range range = range_of_op(op, a->range, b->range, a->cells == b->cells);
    range = (struct range){MAX(range.low, INT32_MIN), MIN(range.high, INT32_MAX)};
    if ((op == OP_DIV || op == OP_MOD) &&
        range_within(a->range, 1 - SMALL_DIVIDEND, SMALL_DIVIDEND - 1))
        op = op == OP_DIV ? OP_DIV_SMALL : OP_MOD_SMALL;
    group_forget(group, variable);
    int32_t *cells = range.low < range.high ? group_free_buffer(group) : NULL;
    if (cells) {
        batch->kernel->map(op, cells, a, b, group->count);
        batch->work += (op_cost(op) + 1) * group->count;
    }
    group_set(group, variable, (struct value){cells, range});
}

static void check_divisor(struct batch *batch, const struct value *divisor)
{
    struct group *group = &batch->group;
    if (!group->position.mode) {
        fail_if(batch, OP_EQUAL, divisor, &zero);
        return;
    }
    check_steps(batch);
    struct selection ending;
    if (!select_cells(batch, &ending, OP_EQUAL, divisor, &zero))
        return;
    group_list(group, &ending);
    batch_put_listed(batch, ending.count,
                     RGB(group->position.mode == FXYT_MODE_RED ? 255 : 0, 0, 0));
    batch->work += 3 * MOVE_WORK * ending.count;
    group_remove(group, ending.count);
}

/* The one quotient that overflows is the least integer's, divided by -1. */
static void check_quotient(struct batch *batch, const struct value *a, const struct value *b)
{
    struct selection least, by_minus_one;
    if (!select_cells(batch, &least, OP_EQUAL, a, &(struct value){NULL, {INT32_MIN, INT32_MIN}}) ||
        !select_cells(batch, &by_minus_one, OP_EQUAL, b, &(struct value){NULL, {-1, -1}}))
        return;
    least.count = 0;
    for (int word = 0; word * 64 < batch->group.count; word++) {
        least.bits[word] &= by_minus_one.bits[word];
        least.count += __builtin_popcountll(least.bits[word]);
    }
    fail_cells(batch, &least);
}

static void run_binary(struct batch *batch, enum op op, int slot)
{
    struct group *group = &batch->group;
    const struct value *a = &group->values[slot], *b = a + 1;
    if (op == OP_DIV || op == OP_MOD)
        check_divisor(batch, b);
    if (op == OP_DIV)
        check_quotient(batch, a, b);
    if (op == OP_ADD)
        fail_if(batch, OP_ADD_OVERFLOWS, a, b);
    if (op == OP_SUB)
        fail_if(batch, OP_SUB_OVERFLOWS, a, b);
    if (op == OP_MUL)
        fail_if(batch, OP_MUL_OVERFLOWS, a, b);
    group_forget(group, slot + 1);
    int64_t mask = b->range.low - 1;
    if (op == OP_MOD && !b->cells && mask >= 0 && !(mask & b->range.low))
        compute(batch, slot, OP_AND, a, &(struct value){NULL, {mask, mask}});
    else
        compute(batch, slot, op, a, b);
}

static void run_digit(struct batch *batch, int slot, int digit)
{
    const struct value *value = &batch->group.values[slot];
    struct range allowed = range_before_digit(digit);
    fail_outside(batch, value, allowed.low, allowed.high);
    compute(batch, slot, OP_DIGIT, value, &(struct value){NULL, {digit, digit}});
}

/* Reads the digits after an N at once, as far as they cannot overflow. */
static int64_t read_number(const struct fxyt_code *code, struct group *group)
{
    int64_t number = 0;
    int *at = &group->position.at;
    for (; *at < code->length && isdigit((unsigned char)code->commands[*at]) &&
           number < INT32_MAX / 10;
         group->steps++)
        number = 10 * number + (code->commands[(*at)++] - '0');
    return number;
}

/* The command's operands start at `slot` of the stack, and its results go there. */
static void execute(struct batch *batch, char command, int slot)
{
    struct group *group = &batch->group;
    struct value *operands = &group->values[slot], first = operands[0];
    switch (command) {
    case 'X':
    case 'Y':
        group_set(group, slot, batch_coordinate(batch, command == 'X' ? VARIABLE_X : VARIABLE_Y));
        break;
    case 'T':
        group_set(group, slot, value_of_number(batch->band->t));
        break;
    case 'N':
        group_set(group, slot, value_of_number(read_number(batch->code, group)));
        break;
    case 'D':
        group_set(group, slot + 1, first);
        break;
    case 'S':
        operands[0] = operands[1];
        operands[1] = first;
        break;
    case 'R':
        operands[0] = operands[1];
        operands[1] = operands[2];
        operands[2] = first;
        break;
    case 'F':
        fail_if(batch, OP_LESS, operands, &zero);
        group_forget(group, slot);
        break;
    case 'M':
        if (++group->position.mode > FXYT_MODE_RED)
            fail_group(batch);
        break;
    case 'W':
        fail_group(batch);
        break;
    case '!':
        compute(batch, slot, OP_EQUAL, operands, &zero);
        break;
    case 'C':
        compute(batch, slot, OP_CLIP, operands, &(struct value){NULL, {255, 255}});
        break;
    case '>':
        group_forget(group, slot + 1);
        compute(batch, slot, OP_LESS, operands + 1, operands);
        break;
    default:
        if (isdigit((unsigned char)command))
            run_digit(batch, slot, command - '0');
        else
            run_binary(batch, op_of_command(command), slot);
    }
}

static void enqueue(struct batch *batch, const struct selection *cells, struct position position)
{
    struct group *group = &batch->group;
    group_list(group, cells);
    batch->work +=
        6 * COMMAND_WORK + MOVE_WORK * (5 + 2 * __builtin_popcount(group->loaded)) * cells->count;
    queues_put(&batch->queues, group, cells->count, position);
}

static int after_loop(const struct fxyt_code *code, int open)
{
    return MIN(code->partner[open] + 1, code->length);
}

/* Sends the cells with rounds left into the innermost loop's body, and the others past it. */
static void branch(struct batch *batch, int open)
{
    struct group *group = &batch->group;
    struct position inside = group->position, outside = inside;
    inside.at = open + 1;
    outside.at = after_loop(batch->code, open);
    outside.nesting--;
    struct value *counter = &group->values[FIRST_COUNTER + outside.nesting];
    struct selection cells;
    int leaving = 0;
    bool most_enter = counter->range.low > 0;
    if (!most_enter && select_cells(batch, &cells, OP_LESS, &zero, counter)) {
        most_enter = 2 * cells.count >= group->count;
        if (most_enter)
            group_invert(group, &cells);
        leaving = cells.count;
    }
    if (leaving)
        enqueue(batch, &cells, most_enter ? outside : inside);
    group->position = most_enter ? inside : outside;
    if (most_enter)
        *counter = value_of_cells(counter->cells,
                                  (struct range){MAX(counter->range.low, 1), counter->range.high});
    else
        group_forget(group, FIRST_COUNTER + outside.nesting);
    group_remove(group, leaving);
    if (queues_should_yield(&batch->queues, group)) {
        group_select_all(group, &cells);
        enqueue(batch, &cells, group->position);
        group->count = 0;
    }
}

/* The count has been popped from `slot`. */
static void open_loop(struct batch *batch, int open, int slot)
{
    struct group *group = &batch->group;
    if (group->position.nesting == FXYT_MAX_LOOPS) {
        fail_if(batch, OP_LESS, &zero, &group->values[slot]);
        group_forget(group, slot);
        group->position.at = after_loop(batch->code, open);
        return;
    }
    group_set(group, FIRST_COUNTER + group->position.nesting++, group->values[slot]);
    group_forget(group, slot);
    branch(batch, open);
}

static void close_round(struct batch *batch, int close)
{
    struct group *group = &batch->group;
    if (group->position.nesting)
        check_steps(batch);
    else
        fail_group(batch);
    if (!group->count)
        return;
    int counter = FIRST_COUNTER + group->position.nesting - 1;
    load(batch, counter);
    compute(batch, counter, OP_SUB, &group->values[counter], &(struct value){NULL, {1, 1}});
    branch(batch, batch->code->partner[close]);
}

static void step(struct batch *batch)
{
    struct group *group = &batch->group;
    int at = group->position.at++;
    char command = batch->code->commands[at];
    struct stack_effect effect = fxyt_stack_effect(command);
    int slot = group->position.depth - effect.pops;
    if (slot < 0 || slot + effect.pushes > FXYT_MAX_STACK) {
        fail_group(batch);
        return;
    }
    for (int i = 0; i < effect.pops && command != 'P'; i++)
        load(batch, slot + i);
    group->position.depth = slot + effect.pushes;
    batch->work += effect.pops < effect.pushes ? COMMAND_WORK / 4 : COMMAND_WORK;
    if (command == 'P')
        group_forget(group, slot);
    else if (command != '[' && command != ']')
        execute(batch, command, slot);
    group->steps++;
    if (command == '[')
        open_loop(batch, at, slot);
    else if (command == ']')
        close_round(batch, at);
}

static void finish(struct batch *batch)
{
    struct group *group = &batch->group;
    const struct value *channels[3];
    check_steps(batch);
    if (batch->on_end && group->count) {
        batch->on_end(batch->context);
        return;
    }
    for (int i = 0, slot = group->position.depth - 3; i < 3 && group->count; i++, slot++) {
        if (slot >= 0)
            load(batch, slot);
        channels[i] = slot >= 0 ? &group->values[slot] : &zero;
        fail_outside(batch, channels[i], 0, 255);
    }
    if (group->count)
        batch_put_group(batch, channels);
    group->count = 0;
}

static void run_group(struct batch *batch)
{
    struct group *group = &batch->group;
    int64_t work_before = batch->work, cell_steps = 0;
    while (group->count && group->position.at < batch->code->length) {
        cell_steps += group->count;
        step(batch);
    }
    finish(batch);
    batch->waste += batch->work - work_before - INTERPRETER_WORK * cell_steps;
    batch->waste = MAX(batch->waste, 0);
}

/* Tiny groups may yet join up again, so they are given up on only when they have wasted a fair part
 * of what interpreting all the cells that are left could cost (the ski-rental rule). */
static bool should_interpret(const struct batch *batch)
{
    enum { TINY_GROUP = 16, WASTE_PER_CELL = INTERPRETER_WORK * FXYT_MAX_STEPS / 32 };
    int count = batch->group.count;
    return !batch->on_end && count < TINY_GROUP &&
           batch->waste > (int64_t)WASTE_PER_CELL * (count + batch->queues.waiting);
}

/* Each cell runs again from its start. */
static void interpret_group(struct batch *batch)
{
    const struct band *band = batch->band;
    for (int i = 0; i < batch->group.count; i++) {
        int id = batch->group.ids[i], x = id % FXYT_SIDE, y = band->end_y - 1 - id / FXYT_SIDE;
        struct fxyt_cell cell = fxyt_run_cell(batch->code, x, y, band->t, NULL);
        batch->work += (int64_t)INTERPRETER_WORK * cell.steps;
        if (cell.fault)
            band->failures[x] = 1;
        else
            batch_put_cell(batch, id, cell.colour);
    }
}

void batch_init(struct batch *batch, const struct fxyt_code *code, const struct kernel *kernel,
                const struct band *band)
{
    batch->code = code;
    batch->kernel = kernel;
    batch->band = band;
    batch->ramp = (struct ramp){0};
    batch->on_end = NULL;
    batch->work = 0;
    batch->most_work = INT64_MAX;
}

bool batch_run(struct batch *batch, struct render_context *ctx, struct error *err)
{
    enum { CHECKPOINT_WORK = 10000000 }; /* Up to a millisecond's. */
    struct group *group = &batch->group;
    queues_init(&batch->queues, batch->code->length,
                (batch->band->end_y - batch->band->first_y) * FXYT_SIDE);
    batch->waste = 0;
    int64_t checked_at = batch->work;
    while (batch->work <= batch->most_work && queues_take(&batch->queues, group)) {
        if (batch->work - checked_at > CHECKPOINT_WORK) {
            if (!render_checkpoint(ctx, err))
                return false;
            checked_at = batch->work;
        }
        if (should_interpret(batch))
            interpret_group(batch);
        else
            run_group(batch);
    }
    return true;
}
