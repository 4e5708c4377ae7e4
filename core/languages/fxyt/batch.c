#include "core/languages/fxyt/batch.h"

#include "core/base/cpu.h"

#include <string.h>

int32_t *group_free_buffer(const struct group *group, const int32_t *kept)
{
    for (int32_t *buffer = group->memory->buffers[0];; buffer += BATCH_CELLS) {
        int slot = group->floor;
        while (slot < group->depth && group->stack[slot].cells != buffer)
            slot++;
        if (slot == group->depth && buffer != kept)
            return buffer;
    }
}

ALSO_FOR_AVX2 void batch_reset(struct batch *batch)
{
    for (int id = 0; id < BATCH_CELLS; id++)
        batch->order[id] = id;
    memset(batch->ends_part, false, sizeof batch->ends_part);
    batch->ends_part[BATCH_CELLS - 1] = true;
}

struct group batch_begin(struct batch *batch, int first)
{
    const bool *last = memchr(batch->ends_part + first, true, (size_t)(BATCH_CELLS - first));
    int count = (int)(last - batch->ends_part) + 1 - first;
    batch->mode = 0;
    batch->any_ended = batch->any_marked = false;
    memcpy(batch->levels[0].ids, batch->order + first, (size_t)count * sizeof *batch->order);
    return (struct group){.memory = &batch->levels[0], .count = count};
}

bool batch_mark_entrants(struct batch *batch, const struct group *group, int count)
{
    if (batch->any_marked)
        return false;
    batch->any_marked = true;
    memset(batch->marked, false, sizeof batch->marked);
    for (int i = 0; i < count; i++)
        batch->marked[group->memory->ids[group->memory[1].places[i]]] = true;
    return false;
}

bool batch_split(struct batch *batch, int first, int count)
{
    if (!batch->any_marked)
        return false;
    int front = first, back = first + count;
    for (const int32_t *id = batch->levels[0].ids; front < back; id++)
        batch->order[batch->marked[*id] ? front++ : --back] = *id;
    batch->ends_part[front - 1] = true;
    batch->work += 3 * MOVE_WORK * count;
    return true;
}

/* The lowest place on the stack that a loop's body reads, if its inner loops keep the depth. */
static int lowest_read(const struct fxyt_code *code, int open, int depth)
{
    int lowest = depth;
    for (int at = open + 1; at < code->closer[open]; at++) {
        struct stack_effect effect = fxyt_stack_effect(code->commands[at]);
        lowest = MIN(lowest, depth - effect.pops);
        depth += effect.pushes - effect.pops;
    }
    return lowest;
}

/* A counting sort. `spare` has room for the places. */
static bool sort_by_count(struct entrants *entrants, const int32_t *counts, int32_t *places,
                          int32_t *spare, int count)
{
    int32_t least = INT32_MAX, most = 0;
    for (int i = 0; i < count; i++) {
        least = MIN(least, counts[places[i]]);
        most = MAX(most, counts[places[i]]);
    }
    if (most > FXYT_MAX_STEPS)
        return false;
    entrants->rounds = most;
    int *staying = entrants->staying, next[FXYT_MAX_STEPS + 1];
    memset(next, 0, (size_t)(most + 1) * sizeof *next);
    if (least == most)
        next[most] = count;
    for (int i = 0; least < most && i < count; i++)
        next[counts[places[i]]]++;
    staying[most] = 0;
    for (int rounds = most; rounds > 0; rounds--) {
        staying[rounds - 1] = staying[rounds] + next[rounds];
        next[rounds] = staying[rounds];
    }
    if (least == most)
        return true;
    memcpy(spare, places, (size_t)count * sizeof *places);
    for (int i = 0; i < count; i++)
        places[next[counts[spare[i]]]++] = spare[i];
    return true;
}

static void gather(int32_t *restrict to, const int32_t *from, const int32_t *places, int count)
{
    for (int i = 0; i < count; i++)
        to[i] = from[places[i]];
}

/* Gives a value cells of its own, so that some of them can be changed. Its range may be a single
 * number for now. */
ALSO_FOR_AVX2 static void make_writable(struct batch *batch, struct group *group,
                                        struct value *value)
{
    bool is_shared = value->cells == group->memory->x || value->cells == group->memory->y;
    for (const struct value *other = group->stack + group->floor;
         other < group->stack + group->depth; other++)
        is_shared |= other != value && other->cells == value->cells;
    if (value->cells && !is_shared)
        return;
    int32_t *own = group_free_buffer(group, NULL), number = (int32_t)value->range.low;
    int count = group->count;
    if (value->cells)
        memcpy(own, value->cells, (size_t)count * sizeof *own);
    else
        for (int i = 0; i < count; i++)
            own[i] = number;
    value->cells = own;
    batch->work += count;
}

bool batch_gather(struct batch *batch, struct group *from, struct value counts, int count, int open,
                  struct entrants *entrants)
{
    struct group_memory *memory = from->memory + 1;
    if (!sort_by_count(entrants, counts.cells, memory->places, memory->ids, count))
        return false;
    struct group *group = &entrants->group;
    int floor = MAX(lowest_read(batch->code, open, from->depth), from->floor);
    *group = (struct group){memory, count, from->depth, floor, .has_x = false};
    gather(memory->ids, from->memory->ids, memory->places, count);
    for (int slot = floor; slot < from->depth; slot++) {
        group->stack[slot] = from->stack[slot];
        if (from->stack[slot].cells) {
            group->stack[slot].cells = memory->buffers[slot];
            gather(memory->buffers[slot], from->stack[slot].cells, memory->places, count);
        }
        make_writable(batch, from, &from->stack[slot]);
    }
    if (!from->has_steps)
        memset(from->memory->steps, 0, (size_t)from->count * sizeof(int32_t));
    from->has_steps = true;
    int moves =
        4 + 2 * (from->depth - floor) + (entrants->staying[entrants->rounds - 1] < count ? 4 : 0);
    batch->work += 2 * COMMAND_WORK + MOVE_WORK * moves * count;
    return true;
}

void batch_scatter(struct batch *batch, struct entrants *entrants, int round, struct group *to)
{
    struct group *group = &entrants->group;
    const int32_t *places = group->memory->places;
    int first = entrants->staying[round], end = group->count;
    if (first == end)
        return;
    for (int slot = group->floor; slot < group->depth; slot++) {
        struct value value = group->stack[slot], *into = &to->stack[slot];
        for (int i = first; i < end; i++)
            into->cells[places[i]] = value.cells ? value.cells[i] : (int32_t)value.range.low;
        into->range = (struct range){MIN(into->range.low, value.range.low),
                                     MAX(into->range.high, value.range.high)};
    }
    int most = to->most_steps;
    for (int i = first; i < end; i++) {
        int32_t *steps = &to->memory->steps[places[i]];
        *steps += group->common_steps + (group->has_steps ? group->memory->steps[i] : 0);
        most = MAX(most, *steps);
    }
    to->most_steps = most;
    group->count = first;
    batch->work += COMMAND_WORK;
}

bool batch_end_on_zero(struct batch *batch, const struct group *group, struct value *divisor,
                       const int32_t *dividend)
{
    if (!batch->mode)
        return false;
    if (!batch->any_ended)
        memset(batch->endings, 0, sizeof batch->endings);
    batch->any_ended = true;
    int32_t *safe = group_free_buffer(group, dividend);
    for (int i = 0; i < group->count; i++) {
        int32_t number = divisor->cells ? divisor->cells[i] : 0;
        uint8_t *ending = &batch->endings[group->memory->ids[i]];
        if (!number && !*ending)
            *ending = (uint8_t)batch->mode;
        safe[i] = number ? number : 1;
    }
    *divisor = (struct value){safe, {MIN(divisor->range.low, 1), MAX(divisor->range.high, 1)}};
    batch->work += MOVE_WORK * group->count;
    return true;
}
