#include "tests/support/plain.h"

#include "core/languages/cfrs/painter.h"
#include "core/languages/floater/params.h"

#include <assert.h>
#include <string.h>

static bool walk_every_step(struct span code, unsigned sleeps, uint8_t *canvas)
{
    struct turtle turtle = {127, 127, 0, 7};
    size_t starts[CFRS_MAX_COMMANDS] = {0};
    bool repeated[CFRS_MAX_COMMANDS] = {false};
    for (size_t at = 0, depth = 0, steps = 0; at < code.size && sleeps; at++) {
        char command = code.data[at];
        turtle_obey(&turtle, command);
        sleeps -= command == 'S';
        if (command == 'F')
            canvas[turtle.y * CFRS_SIDE + turtle.x] = turtle.colour;
        if (command == '[')
            starts[depth] = at, repeated[depth++] = false;
        else if (command == ']' && depth && !repeated[depth - 1])
            at = starts[depth - 1], repeated[depth - 1] = true;
        else if (command == ']')
            depth--;
        if (++steps > 1000000)
            return false;
    }
    return true;
}

bool cfrs_agrees(struct span clean_code, unsigned sleeps)
{
    static struct painter painter;
    static uint8_t stamped[CFRS_SIDE * CFRS_SIDE], walked[CFRS_SIDE * CFRS_SIDE];
    struct render_context ctx = {.threads = 1};
    struct error err;
    memset(&painter, 0, sizeof painter);
    memset(walked, 0, sizeof walked);
    if (!blocks_parse(&painter.blocks, clean_code, &err) ||
        !walk_every_step(clean_code, sleeps, walked))
        return true;
    bool prepared = painter_prepare(&painter, &ctx, &err);
    painter_paint(&painter, sleeps, stamped);
    painter_release(&painter);
    return prepared && memcmp(stamped, walked, sizeof walked) == 0;
}

/* Wide enough to cross a word of the bit planes, with room to grow. */
enum { WIDTH = 70, HEIGHT = 12, MARGIN = 4 };

static int flood_plainly(const struct field *field, struct place start)
{
    bool closed[HEIGHT + MARGIN][WIDTH + MARGIN] = {0};
    struct place queue[(WIDTH + MARGIN) * (HEIGHT + MARGIN)] = {start};
    enum group group = field_group(field, start.x, start.y);
    for (int i = 0; i < 4; i++)
        for (int ahead = i / 2 * 2 - 1, aside = 0;
             field_group_at(field, start, ahead, aside) == group &&
             field_group_at(field, start, 0, aside) == group;
             aside += i % 2 * 2 - 1)
            closed[place_offset(start, ahead, aside).y][place_offset(start, ahead, aside).x] = true;
    closed[start.y][start.x] = true;
    int count = 1;
    for (int done = 0; done < count; done++)
        for (int i = 0; i < 4; i++) {
            struct place next =
                place_offset(queue[done], i < 2 ? 2 * i - 1 : 0, i < 2 ? 0 : 2 * i - 5);
            if (field_group(field, next.x, next.y) == group && !closed[next.y][next.x]) {
                closed[next.y][next.x] = true;
                queue[count++] = next;
            }
        }
    return group == GROUP_PUSH ? count : MIN(count, PARAM_TOO_HIGH);
}

static bool params_agree_at(struct params *params, const struct field *field, const uint8_t *places,
                            struct render_context *ctx)
{
    for (int i = 0; i < 3; i++, places += 2) {
        struct error err;
        struct place place = {places[0] % WIDTH, places[1] / 2 % HEIGHT, places[1] % 2};
        enum group group = field_group(field, place.x, place.y);
        if (group &&
            params_get(params, field, place, group, ctx, &err) != flood_plainly(field, place))
            return false;
    }
    return true;
}

bool floater_params_agree(struct span bytes)
{
    static const enum group inks[] = {GROUP_PUSH, GROUP_NOTHING, GROUP_FLOW};
    const uint8_t *data = (const uint8_t *)bytes.data;
    struct render_context ctx = {.threads = 1};
    struct error err;
    struct picture picture = {WIDTH, HEIGHT, render_alloc(&ctx, 4 * WIDTH * HEIGHT, &err),
                              .frames = 1};
    struct params *params = render_calloc(&ctx, sizeof *params, &err);
    assert(picture.rgba && params);
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        memcpy(picture.rgba + 4 * i, &group_colours[GROUP_PUSH], 4);
    struct field field;
    field_init(&field, &picture);
    params_init(params);

    bool agree = true;
    for (size_t at = 6; agree && at + 2 <= bytes.size; at += 2) {
        int x = data[at] % (WIDTH + MARGIN), y = data[at + 1] % (HEIGHT + MARGIN);
        agree = field_reach(&field, x, y, &ctx, &err);
        params_paint(params, &field, x, y, group_colours[inks[data[at + 1] / 16 % 3]]);
        agree = agree && params_agree_at(params, &field, data, &ctx);
    }
    areas_release(&params->areas);
    render_free(params);
    render_free(field.cells);
    return agree;
}
