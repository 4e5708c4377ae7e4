#include "core/languages/fxyt/group.h"

static unsigned buffers_in_use(const struct group *group)
{
    unsigned used = 0;
    for (unsigned left = group->loaded; left; left &= left - 1) {
        const int32_t *cells = group->values[__builtin_ctz(left)].cells;
        if (cells)
            used |= 1U << (size_t)(cells - group->buffers[0]) / COUNT_OF(*group->buffers);
    }
    return used;
}

int32_t *group_free_buffer(struct group *group)
{
    /* The lowest, since that is the likeliest to be in the cache. */
    return group->buffers[__builtin_ctz(~buffers_in_use(group))];
}

void group_select_all(const struct group *group, struct selection *selection)
{
    *selection = (struct selection){0};
    group_invert(group, selection);
}

void group_invert(const struct group *group, struct selection *selection)
{
    for (int word = 0; word < group->count / 64; word++)
        selection->bits[word] = ~selection->bits[word];
    if (group->count % 64)
        selection->bits[group->count / 64] ^= (UINT64_C(1) << group->count % 64) - 1;
    selection->count = group->count - selection->count;
}

void group_list(struct group *group, const struct selection *selection)
{
    int left = selection->count;
    for (int word = 0; left > 0; word++)
        for (uint64_t bits = selection->bits[word]; bits; bits &= bits - 1)
            group->places[--left] = 64 * word + __builtin_ctzll(bits);
}

/* The places descend, so a cell that is moved is never one that is still to be removed. */
static void fill_gaps(int32_t *cells, int length, const int32_t *places, int count)
{
    UNROLL(8)
    for (int i = 0; i < count; i++)
        cells[places[i]] = cells[length - 1 - i];
}

void group_remove(struct group *group, int count)
{
    /* Working coordinates out again is then cheaper than moving them. */
    if (count > group->count / 8) {
        group_forget(group, VARIABLE_X);
        group_forget(group, VARIABLE_Y);
    }
    if (count > 0 && count < group->count) {
        fill_gaps(group->ids, group->count, group->places, count);
        for (unsigned left = buffers_in_use(group); left; left &= left - 1)
            fill_gaps(group->buffers[__builtin_ctz(left)], group->count, group->places, count);
    }
    group->count -= count;
}
