#include "core/languages/fxyt/batch_output.h"

#include "core/base/cpu.h"

/* Most cells keep their order, so they are written in runs of this length where they can be. */
enum { RUN = 32 };

static int channel_of(uint32_t colour, int channel)
{
    return (uint8_t)(colour >> 8 * channel);
}

bool ramp_of_palette(const struct palette *palette, struct ramp *ramp)
{
    for (int channel = 0; palette->count && channel < 3; channel++) {
        int first = channel_of(palette->colours[0], channel), entry = 1;
        while (entry < palette->count &&
               channel_of(palette->colours[entry], channel) == first + entry)
            entry++;
        *ramp = (struct ramp){channel, first};
        if (entry == palette->count)
            return true;
    }
    return false;
}

ALSO_FOR_AVX2 static void find_coordinates(int32_t *restrict cells, const int32_t *restrict ids,
                                           int count, bool is_x, int top_y)
{
    for (int i = 0; is_x && i < count; i++)
        cells[i] = (int32_t)((uint32_t)ids[i] % FXYT_SIDE);
    for (int i = 0; !is_x && i < count; i++)
        cells[i] = top_y - (int32_t)((uint32_t)ids[i] / FXYT_SIDE);
}

struct value batch_coordinate(struct batch *batch, int variable)
{
    struct group *group = &batch->group;
    if (!group_has(group, variable)) {
        struct range rows = {batch->band->first_y, batch->band->end_y - 1};
        int32_t *cells = group_free_buffer(group);
        bool is_x = variable == VARIABLE_X;
        find_coordinates(cells, group->ids, group->count, is_x, (int)rows.high);
        group_set(group, variable,
                  value_of_cells(cells, is_x ? (struct range){0, FXYT_SIDE - 1} : rows));
        batch->work += group->count;
    }
    return group->values[variable];
}

/* A frame's first row is the top one. */
static int first_pixel(const struct band *band)
{
    return (FXYT_SIDE - band->end_y) * FXYT_SIDE;
}

void batch_put_cell(const struct batch *batch, int id, uint32_t colour)
{
    const struct frame *frame = batch->band->frame;
    int pixel = first_pixel(batch->band) + id;
    if (frame && frame->indices)
        frame->indices[pixel] =
            (uint8_t)(channel_of(colour, batch->ramp.channel) - batch->ramp.first);
    else if (frame)
        frame->colours[pixel] = colour;
}

void batch_put_listed(const struct batch *batch, int count, uint32_t colour)
{
    for (int i = 0; i < count; i++)
        batch_put_cell(batch, batch->group.ids[batch->group.places[i]], colour);
}

static inline bool is_run(const int32_t *ids)
{
    int32_t difference = 0;
    /* Unrolled, it would not be vectorised. */
    UNROLL(1)
    for (int i = 0; i < RUN; i++)
        difference |= (ids[i] - i) ^ ids[0];
    return !difference;
}

ALSO_FOR_AVX2 static void put_indices(uint8_t *restrict pixels, const int32_t *restrict ids,
                                      const int32_t *restrict values, int count)
{
    for (; count > 0; count -= RUN, ids += RUN, values += RUN) {
        uint8_t *run = pixels + ids[0];
        if (count >= RUN && is_run(ids))
            for (int i = 0; i < RUN; i++)
                run[i] = (uint8_t)values[i];
        else
            for (int i = 0; i < MIN(count, RUN); i++)
                pixels[ids[i]] = (uint8_t)values[i];
    }
}

ALSO_FOR_AVX2 static void put_colours(uint32_t *restrict pixels, const int32_t *restrict ids,
                                      const int32_t *restrict values, int count)
{
    for (; count > 0; count -= RUN, ids += RUN, values += RUN) {
        uint32_t *run = pixels + ids[0];
        if (count >= RUN && is_run(ids))
            for (int i = 0; i < RUN; i++)
                run[i] = (uint32_t)values[i];
        else
            for (int i = 0; i < MIN(count, RUN); i++)
                pixels[ids[i]] = (uint32_t)values[i];
    }
}

/* Sets each sum to `base` plus the values, where each is shifted a byte further than the last. */
ALSO_FOR_AVX2 static void pack(int32_t *restrict sums, int32_t base,
                               const struct value *const *values, int value_count, int count)
{
    for (int k = 0; k < value_count; k++)
        base += values[k]->cells ? 0 : (int32_t)values[k]->range.low << 8 * k;
    for (int i = 0; i < count; i++)
        sums[i] = base;
    for (int k = 0; k < value_count; k++) {
        const int32_t *cells = values[k]->cells;
        for (int i = 0; cells && i < count; i++)
            sums[i] += cells[i] << 8 * k;
    }
}

void batch_put_group(struct batch *batch, const struct value *const channels[3])
{
    struct group *group = &batch->group;
    const struct frame *frame = batch->band->frame;
    int32_t *values = group_free_buffer(group);
    if (frame && frame->indices) {
        pack(values, -batch->ramp.first, &channels[batch->ramp.channel], 1, group->count);
        put_indices(frame->indices + first_pixel(batch->band), group->ids, values, group->count);
    } else if (frame) {
        pack(values, 0, channels, 3, group->count);
        put_colours(frame->colours + first_pixel(batch->band), group->ids, values, group->count);
    }
}
