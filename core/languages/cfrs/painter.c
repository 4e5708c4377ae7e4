/* Memoisation of blocks. The canvas wraps and the colours cycle, so a pass through a block paints
 * the same figure wherever and in whatever colour it starts; only the heading changes it. That
 * figure is drawn once, on a transparent canvas of its own, and is called the block's stamp. A pass
 * is then one blit of the stamp, shifted to the turtle's place and colour.
 *
 * A stamp is made by blitting the stamps of the blocks inside it, so a program of 2^127 steps takes
 * at most two blits for each block and heading. To stop at some sleep, a walk blits the passes that
 * end before it, and goes command by command only into the pass that contains it. */
#include "core/languages/cfrs/painter.h"

#include <assert.h>
#include <string.h>

enum {
    CELLS = CFRS_SIDE * CFRS_SIDE,
    PAINTED = CFRS_COLOURS, /* A bit above the colour's, which tells black from transparent. */
    /* About as many steps as take the time of one blit. Cheaper blocks are walked. */
    MIN_STAMP_COST = 1024,
};

static const struct turtle first_turtle = {.x = 127, .y = 127, .colour = 7};

struct walk {
    const struct painter *painter;
    uint8_t *canvas;
    struct turtle turtle;
    sleep_count sleeps_left; /* The walk stops when this reaches 0. */
    /* The latest blit, if nothing has been painted since. Making it again would change nothing. */
    uint8_t *last_stamp;
    struct turtle last_place;
};

/* Sixteen cells. Comparing gives -1 where it holds, and 0 elsewhere. */
typedef int8_t cells __attribute__((vector_size(16), aligned(1), may_alias));

static void blit(uint8_t *canvas, const uint8_t *stamp, struct turtle at)
{
    enum { RUN = sizeof(cells), LAST_RUN = CFRS_SIDE - RUN };
    for (int y = 0; y < CFRS_SIDE; y++, stamp += CFRS_SIDE) {
        cells *row = (cells *)(canvas + (uint8_t)(y + at.y) * CFRS_SIDE);
        /* The row's end and its start, for the one run that wraps round. */
        const cells seam[2] = {*(const cells *)(stamp + LAST_RUN), *(const cells *)stamp};
        for (int x = 0; x < CFRS_SIDE; x += RUN, row++) {
            uint8_t from = (uint8_t)(x - at.x);
            cells figure =
                *(const cells *)(from > LAST_RUN ? (const uint8_t *)seam + (from - LAST_RUN)
                                                 : stamp + from);
            cells blank = figure == 0;
            cells ink = ((figure + (int8_t)at.colour) & (CFRS_COLOURS - 1)) | PAINTED;
            *row = (*row & blank) | (ink & ~blank);
        }
    }
}

static void walk_block(struct walk *walk, const struct block *block);

/* One pass through the block whose `[` is at `opener`. */
static void pass_through(struct walk *walk, int opener)
{
    const struct block *block = &walk->painter->blocks.at[opener];
    uint8_t *stamp = walk->painter->stamps[opener][walk->turtle.heading];
    if (block->sleeps >= walk->sleeps_left || (block->paints && !stamp)) {
        walk_block(walk, block);
        return;
    }
    if (stamp && (stamp != walk->last_stamp ||
                  memcmp(&walk->turtle, &walk->last_place, sizeof walk->turtle) != 0)) {
        blit(walk->canvas, stamp, walk->turtle);
        walk->last_stamp = stamp;
        walk->last_place = walk->turtle;
    }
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
            walk->last_stamp = NULL;
        } else if (command == 'S') {
            walk->sleeps_left--;
        } else if (command == '[') {
            pass_through(walk, at);
            pass_through(walk, at);
            at = blocks->at[at].end;
        }
    }
}

/* Returns NULL with `err`. A figure often stops changing as it is doubled, and then the outer
 * blocks share the inner one's stamp. */
static uint8_t *make_stamp(struct painter *painter, const struct block *block, uint8_t heading,
                           struct render_context *ctx, struct error *err)
{
    struct walk walk = {.painter = painter,
                        .canvas = render_calloc(ctx, CELLS, err),
                        .turtle = {.heading = heading},
                        .sleeps_left = ~(sleep_count)0};
    if (!walk.canvas)
        return NULL;
    walk_block(&walk, block);
    if (walk.last_stamp && memcmp(walk.canvas, walk.last_stamp, CELLS) == 0) {
        render_free(walk.canvas);
        return walk.last_stamp;
    }
    assert(painter->owned_count < COUNT_OF(painter->owned));
    painter->owned[painter->owned_count++] = walk.canvas;
    return walk.canvas;
}

/* Makes the stamps that a pass through `block` from `heading` blits, inner ones first. */
static bool make_stamps(struct painter *painter, const struct block *block, uint8_t heading,
                        struct render_context *ctx, struct error *err)
{
    struct turtle turtle = {.heading = heading};
    for (int at = block->first; at < block->end; at++) {
        turtle_obey(&turtle, painter->blocks.commands[at]);
        if (painter->blocks.commands[at] != '[')
            continue;
        const struct block *inner = &painter->blocks.at[at];
        for (int pass = 0; pass < 2; pass++) {
            uint8_t **stamp = &painter->stamps[at][turtle.heading];
            if (!*stamp && inner->cost >= MIN_STAMP_COST) {
                if (!make_stamps(painter, inner, turtle.heading, ctx, err) ||
                    !render_checkpoint(ctx, err))
                    return false;
                *stamp = make_stamp(painter, inner, turtle.heading, ctx, err);
                if (!*stamp)
                    return false;
            }
            turtle_skip(&turtle, inner);
        }
        at = inner->end;
    }
    return true;
}

bool painter_prepare(struct painter *painter, struct render_context *ctx, struct error *err)
{
    return make_stamps(painter, &painter->blocks.whole, first_turtle.heading, ctx, err);
}

void painter_release(struct painter *painter)
{
    while (painter->owned_count)
        render_free(painter->owned[--painter->owned_count]);
}

void painter_paint(const struct painter *painter, sleep_count sleeps, uint8_t *canvas)
{
    memset(canvas, 0, CELLS);
    walk_block(&(struct walk){painter, canvas, first_turtle, .sleeps_left = sleeps},
               &painter->blocks.whole);
    for (int cell = 0; cell < CELLS; cell++)
        canvas[cell] %= CFRS_COLOURS;
}
