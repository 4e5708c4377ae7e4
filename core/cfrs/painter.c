/* The canvas wraps and the colours cycle, so a pass through a block paints the same figure wherever
 * and in whatever colour it starts; only the heading changes it. That figure is the block's stamp.
 * A stamp is made by pressing the stamps of the blocks inside it, so a program of 2^127 steps takes
 * at most two presses for each block and heading, and any moment in it one press for each block. */
#include "core/cfrs/painter.h"

#include "core/cpu.h"

#include <string.h>

enum {
    CELLS = CFRS_SIDE * CFRS_SIDE,
    PAINTED = CFRS_COLOURS, /* Set in a cell beside its colour. */
    /* About as many steps as take the time of one press. Cheaper blocks are walked. */
    MIN_STAMP_COST = 1024,
};

static const struct turtle first_turtle = {.x = 127, .y = 127, .colour = 7};

struct walk {
    const struct painter *painter;
    uint8_t *canvas;
    struct turtle turtle;
    sleep_count sleeps_left;
};

ALSO_FOR_AVX2 static void press(uint8_t *restrict canvas, const uint8_t *restrict stamp,
                                struct turtle at)
{
    for (int y = 0; y < CFRS_SIDE; y++) {
        uint8_t twice[2 * CFRS_SIDE], *row = canvas + (uint8_t)(y + at.y) * CFRS_SIDE;
        memcpy(twice, stamp + y * CFRS_SIDE, CFRS_SIDE);
        memcpy(twice + CFRS_SIDE, stamp + y * CFRS_SIDE, CFRS_SIDE);
        const uint8_t *shifted = twice + CFRS_SIDE - at.x;
        for (int x = 0; x < CFRS_SIDE; x++) {
            uint8_t ink = (uint8_t)((shifted[x] + at.colour) % CFRS_COLOURS | PAINTED),
                    old = row[x];
            row[x] = shifted[x] ? ink : old;
        }
    }
}

static void walk_block(struct walk *walk, const struct block *block);

static void pass_through(struct walk *walk, int opener)
{
    const struct block *block = &walk->painter->blocks.at[opener];
    const uint8_t *stamp = walk->painter->stamps[opener][walk->turtle.heading];
    if (block->sleeps >= walk->sleeps_left || (block->paints && !stamp)) {
        walk_block(walk, block);
        return;
    }
    if (stamp)
        press(walk->canvas, stamp, walk->turtle);
    turtle_skip(&walk->turtle, block);
    walk->sleeps_left -= block->sleeps;
}

static void walk_block(struct walk *walk, const struct block *block)
{
    const struct blocks *blocks = &walk->painter->blocks;
    for (int at = block->first; at < block->end && walk->sleeps_left; at++) {
        char command = blocks->commands[at];
        turtle_obey(&walk->turtle, command);
        if (command == 'F') {
            walk->canvas[walk->turtle.y * CFRS_SIDE + walk->turtle.x] =
                walk->turtle.colour | PAINTED;
        } else if (command == 'S') {
            walk->sleeps_left--;
        } else if (command == '[') {
            pass_through(walk, at);
            pass_through(walk, at);
            at = blocks->at[at].end;
        }
    }
}

/* Makes the stamps that a pass through `block` from `heading` presses, inner ones first. */
static bool make_stamps(struct painter *painter, const struct block *block, uint8_t heading,
                        struct pace *pace, struct error *err)
{
    struct turtle turtle = {.heading = heading};
    for (int at = block->first; at < block->end; at++) {
        turtle_obey(&turtle, painter->blocks.commands[at]);
        if (painter->blocks.commands[at] != '[')
            continue;
        const struct block *inner = &painter->blocks.at[at];
        for (int pass = 0; pass < 2; pass++, turtle_skip(&turtle, inner)) {
            uint8_t **stamp = &painter->stamps[at][turtle.heading];
            if (*stamp || inner->cost < MIN_STAMP_COST)
                continue;
            if (!make_stamps(painter, inner, turtle.heading, pace, err) || !pace_check(pace, err) ||
                !(*stamp = pace_calloc(pace, CELLS, err)))
                return false;
            walk_block(
                &(struct walk){painter, *stamp, {.heading = turtle.heading}, ~(sleep_count)0},
                inner);
        }
        at = inner->end;
    }
    return true;
}

bool painter_prepare(struct painter *painter, struct pace *pace, struct error *err)
{
    return make_stamps(painter, &painter->blocks.whole, first_turtle.heading, pace, err);
}

void painter_release(struct painter *painter)
{
    for (int at = 0; at < CFRS_MAX_COMMANDS; at++)
        for (int heading = 0; heading < HEADINGS; heading++)
            pace_free(painter->stamps[at][heading]);
}

void painter_paint(const struct painter *painter, sleep_count sleeps, uint8_t *canvas)
{
    memset(canvas, 0, CELLS);
    walk_block(&(struct walk){painter, canvas, first_turtle, sleeps}, &painter->blocks.whole);
    for (int cell = 0; cell < CELLS; cell++)
        canvas[cell] %= CFRS_COLOURS;
}
