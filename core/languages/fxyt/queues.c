#include "core/languages/fxyt/queues.h"

#include "core/base/cpu.h"

#include <string.h>

static int queue_index(struct position position)
{
    return position.at * QUEUES_PER_COMMAND + position.depth * MODE_COUNT + position.mode;
}

void queues_init(struct queues *queues, int code_length, int cell_count)
{
    queues->next_fresh = queues->longest = queues->in_use_count = 0;
    queues->cell_count = queues->waiting = cell_count;
    memset(queues->by_position, 0,
           (size_t)(code_length + 1) * QUEUES_PER_COMMAND * sizeof(struct queue));
    memset(queues->links, 0, (size_t)cell_count * sizeof *queues->links);
}

static void save(int32_t *restrict saved, const uint16_t *ids, const int32_t *places,
                 struct value value, int count)
{
    if (value.cells) {
        UNROLL(8)
        for (int i = 0; i < count; i++)
            saved[ids[i]] = value.cells[places[i]];
    } else {
        UNROLL(8)
        for (int i = 0; i < count; i++)
            saved[ids[i]] = (int32_t)value.range.low;
    }
}

void queues_put(struct queues *queues, const struct group *group, int count,
                struct position position)
{
    struct queue *queue = &queues->by_position[queue_index(position)];
    if (!queue->count)
        queues->in_use[queues->in_use_count++] = (uint16_t)queue_index(position);
    uint16_t *latest = queues->latest[queue_index(position)];
    uint16_t earlier[LINK_STRIDE + GROUP_CELLS], *ids = earlier + LINK_STRIDE;
    memcpy(earlier, latest, sizeof *queues->latest);
    int most_steps = queue->count ? queue->most_steps : 0;
    UNROLL(4)
    for (int i = 0; i < count; i++)
        ids[i] = (uint16_t)group->ids[group->places[i]];
    UNROLL(4)
    for (int i = 0, new_steps = group->steps; i < count; i++) {
        int steps = queues->links[ids[i]].steps + new_steps;
        queues->links[ids[i]] = (struct link){earlier[i], (uint16_t)steps};
        most_steps = MAX(most_steps, steps);
    }
    memcpy(latest, earlier + count, sizeof *queues->latest);
    *queue = (struct queue){(uint16_t)(queue->count + count), (uint16_t)position.nesting,
                            (uint16_t)most_steps};
    queues->longest = MAX(queues->longest, queue->count);
    queues->waiting += count;
    for (int variable = 0; variable < FIRST_COUNTER + position.nesting; variable++)
        if (group_has(group, variable))
            save(queues->saved[variable], ids, group->places, group->values[variable], count);
}

ALSO_FOR_AVX2 static void take_fresh(struct queues *queues, struct group *group)
{
    int first = queues->next_fresh, count = MIN(GROUP_CELLS, queues->cell_count - first);
    for (int i = 0; i < count; i++)
        group->ids[i] = first + i;
    queues->next_fresh += count;
    group->count = count;
    group->position = (struct position){0};
    group->most_saved_steps = 0;
}

/* The earliest in the program goes first, so that it can catch up with the others (minimum-PC
 * reconvergence). But a short queue is passed over while a longer one may yet add to it. Returns a
 * place in `in_use`. */
static int choose_queue(const struct queues *queues)
{
    int enough = MIN(SMALL_GROUP, (queues->longest + 1) / 2), chosen = 0, earliest = INT32_MAX;
    for (int i = 0; i < queues->in_use_count; i++)
        if (queues->in_use[i] < earliest &&
            queues->by_position[queues->in_use[i]].count >= enough) {
            earliest = queues->in_use[i];
            chosen = i;
        }
    return chosen;
}

static void take_waiting(struct queues *queues, struct group *group)
{
    int chosen = choose_queue(queues), index = queues->in_use[chosen];
    struct queue *queue = &queues->by_position[index];
    int count = MIN(GROUP_CELLS, queue->count);
    uint16_t *latest = queues->latest[index];
    for (int i = 0; i < LINK_STRIDE; i++)
        group->ids[i] = latest[LINK_STRIDE - 1 - i];
    UNROLL(8)
    for (int i = LINK_STRIDE; i < count; i++)
        group->ids[i] = queues->links[group->ids[i - LINK_STRIDE]].next;
    /* Any that are left did not fit in a whole group. */
    for (int i = 0; count < queue->count && i < LINK_STRIDE; i++)
        latest[i] = queues->links[group->ids[count - 1 - i]].next;
    group->count = count;
    group->position =
        (struct position){index / QUEUES_PER_COMMAND, index % QUEUES_PER_COMMAND / MODE_COUNT,
                          index % MODE_COUNT, queue->nesting};
    group->most_saved_steps = queue->most_steps;

    queue->count = (uint16_t)(queue->count - count);
    if (!queue->count)
        queues->in_use[chosen] = queues->in_use[--queues->in_use_count];
    queues->longest = 0;
    for (int i = 0; i < queues->in_use_count; i++)
        queues->longest = MAX(queues->longest, queues->by_position[queues->in_use[i]].count);
}

bool queues_take(struct queues *queues, struct group *group)
{
    group->loaded = 0;
    group->steps = 0;
    if (queues->next_fresh < queues->cell_count)
        take_fresh(queues, group);
    else if (queues->in_use_count)
        take_waiting(queues, group);
    else
        return false;
    queues->waiting -= group->count;
    return true;
}

bool queues_should_yield(const struct queues *queues, const struct group *group)
{
    return group->count < SMALL_GROUP &&
           (queues->next_fresh < queues->cell_count || queues->longest > 2 * group->count ||
            queues->by_position[queue_index(group->position)].count);
}

ALSO_FOR_AVX2 static struct range range_of_cells(const int32_t *cells, int count)
{
    int32_t low = INT32_MAX, high = INT32_MIN;
    for (int i = 0; i < count; i++) {
        low = MIN(low, cells[i]);
        high = MAX(high, cells[i]);
    }
    return (struct range){low, high};
}

void queues_load(const struct queues *queues, struct group *group, int variable)
{
    int32_t *cells = group_free_buffer(group);
    int count = group->count;
    UNROLL(8)
    for (int i = 0; i < count; i++)
        cells[i] = queues->saved[variable][group->ids[i]];
    group_set(group, variable, value_of_cells(cells, range_of_cells(cells, count)));
}

void queues_select_overrun(const struct queues *queues, struct group *group,
                           struct selection *selection)
{
    *selection = (struct selection){0};
    int most = 0, allowed = FXYT_MAX_STEPS - group->steps;
    for (int place = 0; place < group->count; place++) {
        int steps = queues->links[group->ids[place]].steps;
        if (steps > allowed) {
            selection->bits[place / 64] |= UINT64_C(1) << place % 64;
            selection->count++;
        } else {
            most = MAX(most, steps);
        }
    }
    group->most_saved_steps = most;
}
