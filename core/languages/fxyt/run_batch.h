/* The body of a kernel's run_batch(): the batch machine, which batch.h describes. */
#pragma once

#include "core/languages/fxyt/kernel.h"
#include "core/languages/fxyt/lanes.h"

#include <string.h>

/* A value as a loop reads it: one that is the same in every cell has a step of 0. */
struct stream {
    const lanes *at;
    int step;
};

LANE_FUNCTION struct stream stream_of(struct value value, lanes *single)
{
    *single = splat((int32_t)value.range.low);
    return value.cells ? (struct stream){(const lanes *)value.cells, 1}
                       : (struct stream){single, 0};
}

/* The last vector may run past the group's end. Those lanes hold nonsense, which does no harm. */
LANE_FUNCTION void map_streams(enum op op, int32_t *out, struct stream a, struct stream b,
                               int count, bool same_b)
{
    lanes one_b = *b.at, *result = (lanes *)out, *end = result + (count + LANES - 1) / LANES;
    for (; result < end; result++, a.at += a.step, b.at += b.step)
        *result = apply(op, *a.at, same_b ? one_b : *b.at, same_b);
}

/* Whether the operation gives anything but 0 in some cell. */
LANE_FUNCTION bool holds_somewhere(enum op op, struct stream a, struct stream b, int count)
{
    lanes found = {0};
    for (; count >= LANES; count -= LANES, a.at += a.step, b.at += b.step)
        found |= apply(op, *a.at, *b.at, false);
    lanes last = count ? apply(op, *a.at, *b.at, false) : found;
    for (int lane = 0; lane < count; lane++)
        found[lane] |= last[lane];
    return any_lane(found);
}

/* `op` is a comparison, or a check for overflow. */
static bool batch_finds(struct batch *batch, const struct group *group, enum op op, struct value a,
                        struct value b)
{
    struct range truth = range_of_op(op, a.range, b.range, a.cells && a.cells == b.cells);
    if (truth.low == truth.high)
        return truth.low;
    lanes one_a, one_b;
    struct stream from_a = stream_of(a, &one_a), from_b = stream_of(b, &one_b);
    batch->work += 2 * op_cost(op) * group->count;
    /* clang-format off */
    switch (op) {
    case OP_ADD_OVERFLOWS: return holds_somewhere(OP_ADD_OVERFLOWS, from_a, from_b, group->count);
    case OP_SUB_OVERFLOWS: return holds_somewhere(OP_SUB_OVERFLOWS, from_a, from_b, group->count);
    case OP_MUL_OVERFLOWS: return holds_somewhere(OP_MUL_OVERFLOWS, from_a, from_b, group->count);
    case OP_EQUAL:         return holds_somewhere(OP_EQUAL, from_a, from_b, group->count);
    default:               return holds_somewhere(OP_LESS, from_a, from_b, group->count);
    }
    /* clang-format on */
}

static void batch_map(enum op op, int32_t *out, struct value a, struct value b, int count)
{
    lanes one_a, one_b;
    struct stream from_a = stream_of(a, &one_a), from_b = stream_of(b, &one_b);
#define MAP(name, same_b)                                        \
    case name:                                                   \
        map_streams(name, out, from_a, from_b, count, (same_b)); \
        return
    /* Only division gains from knowing that its second input is one number. */
    switch (b.cells ? OP_ADD : op) {
        MAP(OP_DIV, true);
        MAP(OP_MOD, true);
        MAP(OP_DIV_SMALL, true);
        MAP(OP_MOD_SMALL, true);
    default:
        break;
    }
    switch (op) {
        MAP(OP_ADD, false);
        MAP(OP_SUB, false);
        MAP(OP_MUL, false);
        MAP(OP_DIV, false);
        MAP(OP_MOD, false);
        MAP(OP_DIV_SMALL, false);
        MAP(OP_MOD_SMALL, false);
        MAP(OP_EQUAL, false);
        MAP(OP_LESS, false);
        MAP(OP_XOR, false);
        MAP(OP_AND, false);
        MAP(OP_OR, false);
    default:
        map_streams(OP_CLIP, out, from_a, from_b, count, false);
    }
#undef MAP
}

/* Makes a division's checks, and picks the cheapest operation that the ranges allow. */
static bool batch_prepare_division(struct batch *batch, const struct group *group, enum op *op,
                                   struct value a, struct value *b)
{
    bool may_be_zero = b->range.low <= 0 && b->range.high >= 0;
    bool has_zero =
        may_be_zero && (!b->cells || batch_finds(batch, group, OP_EQUAL, *b, value_of_number(0)));
    if (has_zero && !batch_end_on_zero(batch, group, b, a.cells))
        return false;
    if (*op == OP_DIV && a.range.low == INT32_MIN && b->range.low < 0 &&
        batch_finds(batch, group, OP_LESS, a, value_of_number(INT32_MIN + 1)))
        return false;
    if (*op == OP_MOD && !b->cells && b->range.low > 0 && !(b->range.low & (b->range.low - 1))) {
        *op = OP_AND;
        *b = value_of_number(b->range.low - 1);
    }
    return true;
}

/* Pushes the result. The inputs have been popped. */
static bool batch_binary(struct batch *batch, struct group *group, enum op op, struct value a,
                         struct value b)
{
    if ((op == OP_DIV || op == OP_MOD) && !batch_prepare_division(batch, group, &op, a, &b))
        return false;
    struct range range = a.cells || b.cells
                             ? range_of_op(op, a.range, b.range, a.cells == b.cells)
                             : value_of_number(op_apply(op, a.range.low, b.range.low, 0)).range;
    if (op != OP_DIV && !range_within(range, INT32_MIN, INT32_MAX)) {
        enum op check = op == OP_ADD ? OP_ADD_OVERFLOWS : OP_SUB_OVERFLOWS;
        if (batch_finds(batch, group, op == OP_MUL ? OP_MUL_OVERFLOWS : check, a, b))
            return false;
    }
    struct value result = {NULL, {MAX(range.low, INT32_MIN), MIN(range.high, INT32_MAX)}};
    if (result.range.low < result.range.high) {
        if ((op == OP_DIV || op == OP_MOD) &&
            range_within(a.range, 1 - SMALL_DIVIDEND, SMALL_DIVIDEND - 1))
            op = op == OP_DIV ? OP_DIV_SMALL : OP_MOD_SMALL;
        result.cells = group_free_buffer(group, NULL);
        batch_map(op, result.cells, a, b, group->count);
        batch->work += (op_cost(op) + 1) * group->count;
    }
    group->stack[group->depth++] = result;
    return true;
}

static struct value batch_coordinate(struct batch *batch, struct group *group, bool is_x)
{
    bool *is_known = is_x ? &group->has_x : &group->has_y;
    int32_t *cells = is_x ? group->memory->x : group->memory->y;
    const lanes *ids = (const lanes *)group->memory->ids;
    for (int i = 0; !*is_known && i * LANES < group->count; i++)
        ((lanes *)cells)[i] = is_x ? ids[i] & (FXYT_SIDE - 1) : (ids[i] >> 8) + batch->first_y;
    batch->work += *is_known ? 0 : group->count;
    *is_known = true;
    return (struct value){cells,
                          is_x ? (struct range){0, FXYT_SIDE - 1}
                               : (struct range){batch->first_y, batch->first_y + BATCH_ROWS - 1}};
}

/* The command's operands have been popped, and lie just above the top. */
static bool batch_execute(struct batch *batch, struct group *group, char command)
{
    struct value *top = group->stack + group->depth;
    struct value a = group->depth < FXYT_MAX_STACK ? top[0] : value_of_number(0);
    struct value b = group->depth + 1 < FXYT_MAX_STACK ? top[1] : a;
    switch (command) {
    case 'X':
    case 'Y':
        top[0] = batch_coordinate(batch, group, command == 'X');
        break;
    case 'T':
        top[0] = value_of_number(batch->t);
        break;
    case 'D':
        top[1] = a;
        break;
    case 'P':
        break;
    case 'S':
        top[0] = b;
        top[1] = a;
        break;
    case 'R':
        top[0] = b;
        top[1] = top[2];
        top[2] = a;
        break;
    case 'F':
        return !batch_finds(batch, group, OP_LESS, a, value_of_number(0));
    case 'M': /* The mode is the same in every cell. */
        return group->memory == batch->levels && ++batch->mode <= FXYT_MODE_RED;
    case 'W':
    case ']':
        return false;
    case '!':
        return batch_binary(batch, group, OP_EQUAL, a, value_of_number(0));
    case 'C':
        return batch_binary(batch, group, OP_CLIP, a, value_of_number(255));
    case '>':
        return batch_binary(batch, group, OP_LESS, b, a);
    default:
        if (command < '0' || command > '9')
            return batch_binary(batch, group, op_of_command(command), a, b);
        if (!batch_binary(batch, group, OP_MUL, a, value_of_number(10)))
            return false;
        group->depth--;
        return batch_binary(batch, group, OP_ADD, top[0], value_of_number(command - '0'));
    }
    group->depth += fxyt_stack_effect(command).pushes;
    return true;
}

static bool batch_run(struct batch *batch, struct group *group, int from, int to, int nesting);

static bool is_within_steps(struct batch *batch, struct group *group)
{
    int left = FXYT_MAX_STEPS - group->common_steps;
    if (group->most_steps <= left)
        return true;
    /* The cell with the most steps may have left the group. */
    struct value steps = {group->memory->steps, {0, group->most_steps}};
    return left >= 0 && !batch_finds(batch, group, OP_LESS, value_of_number(left), steps);
}

static bool batch_round(struct batch *batch, struct group *group, int open, int nesting)
{
    group->common_steps++; /* The `]`. */
    return batch_run(batch, group, open + 1, batch->code->closer[open], nesting + 1) &&
           is_within_steps(batch, group);
}

/* Lists the places of the cells whose count is above 0, and returns how many there are. */
static int list_entrants(const int32_t *counts, int count, int32_t *places)
{
    int found = 0;
    for (int first = 0; first < count; first += LANES) {
        if (!any_lane(*(const lanes *)(counts + first) > 0))
            continue;
        for (int place = first; place < MIN(first + LANES, count); place++) {
            places[found] = place;
            found += counts[place] > 0;
        }
    }
    return found;
}

static bool batch_even_loop(struct batch *batch, struct group *group, int open, int nesting,
                            int64_t rounds)
{
    if (batch->code->closer[open] == batch->code->length) /* With no `]`, it runs once. */
        return batch_run(batch, group, open + 1, batch->code->length, nesting + 1);
    for (; rounds > 0; rounds--)
        if (!batch_round(batch, group, open, nesting))
            return false;
    return true;
}

/* `count` cells enter, and their places have been listed. */
static bool batch_uneven_loop(struct batch *batch, struct group *group, int open, int nesting,
                              int count)
{
    struct entrants entrants;
    if (!batch_gather(batch, group, group->stack[group->depth], count, open, &entrants))
        return false;
    for (int round = 1; round <= entrants.rounds; round++) {
        if (!batch_round(batch, &entrants.group, open, nesting) ||
            entrants.group.depth != group->depth)
            return batch_mark_entrants(
                batch, group, count < group->count ? count : entrants.staying[entrants.rounds - 1]);
        batch_scatter(batch, &entrants, round, group);
    }
    return is_within_steps(batch, group);
}

static bool batch_loop(struct batch *batch, struct group *group, int open, int nesting)
{
    struct value counts = group->stack[group->depth];
    if (counts.range.high <= 0)
        return true;
    if (nesting == FXYT_MAX_LOOPS)
        return !batch_finds(batch, group, OP_LESS, value_of_number(0), counts);
    if (!counts.cells)
        return batch_even_loop(batch, group, open, nesting, counts.range.low);
    int count = list_entrants(counts.cells, group->count, group->memory[1].places);
    batch->work += 2 * group->count;
    if (!count)
        return true;
    bool is_closed = batch->code->closer[open] < batch->code->length;
    if (count == group->count && (!is_closed || !memcmp(counts.cells, counts.cells + 1,
                                                        (size_t)(count - 1) * sizeof(int32_t))))
        return batch_even_loop(batch, group, open, nesting, counts.cells[0]);
    return is_closed ? batch_uneven_loop(batch, group, open, nesting, count)
                     : batch_mark_entrants(batch, group, count);
}

static bool batch_run(struct batch *batch, struct group *group, int from, int to, int nesting)
{
    const char *commands = batch->code->commands;
    for (int at = from; at < to; at++) {
        char command = commands[at];
        struct stack_effect effect = fxyt_stack_effect(command);
        group->depth -= effect.pops;
        if (group->depth < group->floor || group->depth + effect.pushes > FXYT_MAX_STACK)
            return false;
        group->common_steps++;
        if (command == 'N') { /* A number is read at once, as far as it cannot overflow. */
            int64_t number = 0;
            for (; at + 1 < to && commands[at + 1] >= '0' && commands[at + 1] <= '9' &&
                   number < INT32_MAX / 10;
                 group->common_steps++)
                number = 10 * number + (commands[++at] - '0');
            group->stack[group->depth++] = value_of_number(number);
            continue;
        }
        batch->work += effect.pops > effect.pushes ? COMMAND_WORK : COMMAND_WORK / 4;
        if (command != '[' ? !batch_execute(batch, group, command)
                           : !batch_loop(batch, group, at, nesting))
            return false;
        at = command == '[' ? batch->code->closer[at] : at;
    }
    return true;
}

/* Where a cell goes in a frame, whose first row is the top one. */
static inline int batch_pixel(const struct batch *batch, int id)
{
    return (FXYT_SIDE - 1 - batch->first_y - id / FXYT_SIDE) * FXYT_SIDE + id % FXYT_SIDE;
}

static bool batch_finish(const struct batch *batch, const struct group *group, uint32_t *colours)
{
    lanes singles[3], stray_bits = {0};
    struct stream rgb[3];
    for (int channel = 0, slot = group->depth - 3; channel < 3; channel++, slot++)
        rgb[channel] =
            stream_of(slot < 0 ? value_of_number(0) : group->stack[slot], &singles[channel]);
    for (int first = 0; first < group->count; first += LANES) {
        const int32_t *ids = group->memory->ids + first;
        int used = MIN(LANES, group->count - first);
        lanes red = *rgb[0].at, green = *rgb[1].at, blue = *rgb[2].at;
        for (int lane = 0; (batch->any_ended || used < LANES) && lane < LANES; lane++) {
            int ending = lane < used && batch->any_ended ? batch->endings[ids[lane]] : 0;
            if (ending || lane >= used) {
                red[lane] = ending == FXYT_MODE_RED ? 255 : 0;
                green[lane] = blue[lane] = 0;
            }
        }
        stray_bits |= (red | green | blue) & ~255;
        lanes packed = pack_colour(red, green, blue);
        if (colours && group->count == BATCH_CELLS)
            memcpy(colours + batch_pixel(batch, first), &packed, sizeof packed);
        for (int lane = 0; colours && group->count < BATCH_CELLS && lane < used; lane++)
            colours[batch_pixel(batch, ids[lane])] = (uint32_t)packed[lane];
        for (int channel = 0; channel < 3; channel++)
            rgb[channel].at += rgb[channel].step;
    }
    return !any_lane(stray_bits);
}

static bool run_batch(struct batch *batch, uint32_t *colours)
{
    /* Past about this much, the lane machine would have been done. */
    enum { MOST_WORK = 2000 * BATCH_CELLS };
    int64_t last_work = batch->work + MOST_WORK;
    batch_reset(batch);
    for (int first = 0; first < BATCH_CELLS;) {
        struct group group = batch_begin(batch, first);
        if (batch_run(batch, &group, 0, batch->code->length, 0) && is_within_steps(batch, &group) &&
            batch_finish(batch, &group, colours))
            first += group.count;
        else if (batch->work > last_work || !batch_split(batch, first, group.count))
            return false;
    }
    return true;
}
