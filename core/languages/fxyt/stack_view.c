/* The batch machine runs the start of the program as if it were all of it. A loop that is open at
 * the point then has no `]`, so it runs once. */
#include "core/languages/fxyt/stack_view.h"

#include "core/languages/fxyt/canvas.h"

enum { BLOCK_SIDE = FXYT_SIDE / VIEW_SIDE };

struct survey {
    struct batch batch;
    struct stack_view *view;
    int open_loops;
    struct {
        int64_t sum, count;
    } blocks[FXYT_MAX_STACK][VIEW_PIXELS];
};

static void add_group(void *context)
{
    struct survey *survey = context;
    struct batch *batch = &survey->batch;
    struct group *group = &batch->group;
    if (group->position.nesting < survey->open_loops)
        return;
    survey->view->depth = MAX(survey->view->depth, group->position.depth);
    for (int slot = 0; slot < group->position.depth; slot++) {
        if (!group_has(group, slot))
            queues_load(&batch->queues, group, slot);
        const struct value *value = &group->values[slot];
        struct slot_view *view = &survey->view->slots[slot];
        for (int i = 0; i < group->count; i++) {
            int32_t number = value->cells ? value->cells[i] : (int32_t)value->range.low;
            int row = FXYT_SIDE - batch->band->end_y + group->ids[i] / FXYT_SIDE;
            int block = row / BLOCK_SIDE * VIEW_SIDE + group->ids[i] % FXYT_SIDE / BLOCK_SIDE;
            survey->blocks[slot][block].sum += number;
            survey->blocks[slot][block].count++;
            view->low = MIN(view->low, number);
            view->high = MAX(view->high, number);
        }
    }
}

static void find_levels(const struct survey *survey, int slot)
{
    struct slot_view *view = &survey->view->slots[slot];
    int64_t spread = MAX((int64_t)view->high - view->low, 1);
    for (int block = 0; block < VIEW_PIXELS; block++) {
        int64_t sum = survey->blocks[slot][block].sum, count = survey->blocks[slot][block].count;
        view->levels[block] =
            count ? (int32_t)(255 * (sum - count * view->low) / (count * spread)) : VIEW_NO_CELL;
    }
}

bool stack_view_draw(struct stack_view *view, struct span start, int t, struct render_context *ctx,
                     struct error *err)
{
    struct survey *survey = render_calloc(ctx, sizeof *survey, err);
    if (!survey)
        return false;
    struct fxyt_code code;
    fxyt_code_load(&code, start);
    for (int at = 0; at < code.length; at++)
        survey->open_loops += code.commands[at] == '[' && code.partner[at] == code.length;
    survey->view = view;
    view->depth = 0;
    for (int slot = 0; slot < FXYT_MAX_STACK; slot++) {
        view->slots[slot].low = INT32_MAX;
        view->slots[slot].high = INT32_MIN;
    }

    int32_t failures[FXYT_SIDE];
    struct band band = {.t = t, .failures = failures};
    batch_init(&survey->batch, &code, kernel_for(cpu_level()), &band);
    survey->batch.on_end = add_group;
    survey->batch.context = survey;
    bool ok = true;
    for (; ok && band.first_y < FXYT_SIDE; band.first_y += BATCH_ROWS) {
        band.end_y = band.first_y + BATCH_ROWS;
        ok = batch_run(&survey->batch, ctx, err);
    }
    for (int slot = 0; slot < view->depth; slot++)
        find_levels(survey, slot);
    render_free(survey);
    return ok;
}
