#include "core/languages/floater/params.h"

#include <stdlib.h>

static void forget_group(struct params *params, enum group group)
{
    params->clock += 2;
    params->versions[group] = params->clock;
}

void params_init(struct params *params)
{
    for (enum group group = 0; group < GROUP_COUNT; group++)
        forget_group(params, group);
}

void params_paint(struct params *params, struct field *field, int x, int y, uint32_t colour)
{
    enum group before = field_group(field, x, y);
    *field_cell(field, x, y) = cell_of_colour(colour);
    enum group after = field_group(field, x, y);
    if (before == after)
        return;
    forget_group(params, before);
    forget_group(params, after);
    if (before == GROUP_PUSH || after == GROUP_PUSH)
        areas_note_change(&params->areas, field, x, y);
}

/* Whether the pixel at that offset from `place` is of the group, and not fenced. */
static bool is_open(const struct field *field, struct place place, enum group group, int ahead,
                    int aside)
{
    if (field_group_at(field, place, ahead, aside) != group)
        return false;
    if (abs(ahead) != 1)
        return true;
    /* A fence runs out from the pointer's line for as long as both rows stay in the group. */
    for (;; aside += aside < 0 ? 1 : -1) {
        if (field_group_at(field, place, ahead, aside) != group ||
            field_group_at(field, place, 0, aside) != group)
            return true;
        if (!aside)
            return false;
    }
}

/* A breadth-first flood fill that stops at PARAM_TOO_HIGH, so it is quick however large the area.
 */
static int measure_small(const struct field *field, struct place place, enum group group)
{
    static const int8_t steps[4][2] = {{0, -1}, {0, 1}, {-1, 0}, {1, 0}};
    int found[PARAM_TOO_HIGH][2] = {{0, 0}}, count = 1;
    for (int from = 0; from < count; from++)
        for (int way = 0; way < 4 && count < PARAM_TOO_HIGH; way++) {
            int ahead = found[from][0] + steps[way][0], aside = found[from][1] + steps[way][1];
            bool fresh = is_open(field, place, group, ahead, aside);
            for (int i = 0; fresh && i < count; i++)
                fresh = found[i][0] != ahead || found[i][1] != aside;
            if (fresh) {
                found[count][0] = ahead;
                found[count++][1] = aside;
            }
        }
    return count;
}

int params_measure(struct params *params, const struct field *field, struct place place,
                   struct render_context *ctx, struct error *err)
{
    enum group group = field_group(field, place.x, place.y);
    int param = measure_small(field, place, group);
    return group == GROUP_PUSH && param == PARAM_TOO_HIGH
               ? areas_measure(&params->areas, field, place, ctx, err)
               : param;
}
