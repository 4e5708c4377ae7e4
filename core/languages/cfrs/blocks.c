/* Sums up each block, innermost first, so that a pass through it can be skipped in constant time.
 * What a pass does to the turtle depends only on its heading: from "up", `FFR` moves it two cells
 * up and turns it by one, wherever it was. */
#include "core/languages/cfrs/blocks.h"

#include <assert.h>

/* Costs saturate here, low enough that a cost plus twice another fits in 32 bits. */
enum { MAX_COST = 1000000000 };

void turtle_obey(struct turtle *turtle, char command)
{
    static const int8_t across[HEADINGS] = {0, 1, 1, 1, 0, -1, -1, -1};
    static const int8_t down[HEADINGS] = {-1, -1, 0, 1, 1, 1, 0, -1};
    if (command == 'F') {
        turtle->x += across[turtle->heading];
        turtle->y += down[turtle->heading];
    } else if (command == 'R') {
        turtle->heading = (turtle->heading + 1) % HEADINGS;
    } else if (command == 'C') {
        turtle->colour = (turtle->colour + 1) % CFRS_COLOURS;
    }
}

void turtle_skip(struct turtle *turtle, const struct block *block)
{
    struct turtle effect = block->effects[turtle->heading];
    *turtle = (struct turtle){turtle->x + effect.x, turtle->y + effect.y, effect.heading,
                              (turtle->colour + effect.colour) % CFRS_COLOURS};
}

static void add_inner_block(struct block *block, const struct block *inner)
{
    block->paints |= inner->paints;
    /* The count saturates, with space left for the block's own sleeps. Only a program of nothing
     * but brackets and sleeps gets that far, and it draws nothing. */
    const sleep_count most = ~(sleep_count)0 - CFRS_MAX_COMMANDS;
    block->sleeps =
        inner->sleeps > (most - block->sleeps) / 2 ? most : block->sleeps + 2 * inner->sleeps;
    if (inner->paints) /* Otherwise it is skipped, not walked. */
        block->cost += 2 * inner->cost;
    block->cost = MIN(block->cost, MAX_COST);
    for (int heading = 0; heading < HEADINGS; heading++) {
        turtle_skip(&block->effects[heading], inner);
        turtle_skip(&block->effects[heading], inner);
    }
}

/* The blocks inside it have been summed up already. */
static struct block sum_up(const struct blocks *blocks, int first, int end)
{
    struct block block = {.first = first, .end = end};
    for (int heading = 0; heading < HEADINGS; heading++)
        block.effects[heading].heading = (uint8_t)heading;
    for (int at = first; at < end; at++) {
        char command = blocks->commands[at];
        block.cost++;
        if (command == 'F')
            block.paints = true;
        if (command == 'S')
            block.sleeps++;
        for (int heading = 0; heading < HEADINGS; heading++)
            turtle_obey(&block.effects[heading], command);
        if (command == '[') {
            add_inner_block(&block, &blocks->at[at]);
            at = blocks->at[at].end;
        }
    }
    return block;
}

bool blocks_parse(struct blocks *blocks, struct span code, struct error *err)
{
    assert(code.size <= CFRS_MAX_COMMANDS);
    int open[CFRS_MAX_COMMANDS], open_count = 0;
    for (int at = 0; at < (int)code.size; at++) {
        blocks->commands[at] = code.data[at];
        if (code.data[at] == '[') {
            open[open_count++] = at;
        } else if (code.data[at] == ']' && open_count) {
            int opener = open[--open_count];
            blocks->at[opener] = sum_up(blocks, opener + 1, at);
        } else if (code.data[at] == ']') {
            error_set(err, "unmatched_bracket", "\"]\" at position %d has no block to close.",
                      at + 1);
            err->position = at + 1;
            err->command = ']';
            return false;
        }
    }
    while (open_count)
        blocks->commands[open[--open_count]] = ' ';
    blocks->whole = sum_up(blocks, 0, (int)code.size);
    return true;
}
