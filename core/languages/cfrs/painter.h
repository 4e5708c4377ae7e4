/* Paints a program up to any moment, in a time that does not depend on how long it runs. */
#pragma once

#include "core/languages/cfrs/blocks.h"

enum { CFRS_SIDE = 256 };

/* Parse into `blocks` and zero the rest. */
struct painter {
    struct blocks blocks;
    /* By the index of a block's `[`. NULL for one that is cheap, or never run with that heading. */
    uint8_t *stamps[CFRS_MAX_COMMANDS][HEADINGS];
    uint8_t *owned[CFRS_MAX_COMMANDS / 2 * HEADINGS]; /* Each distinct stamp, once. */
    int owned_count;
};

/* Makes the stamps. Afterwards threads may share the painter. */
bool painter_prepare(struct painter *painter, struct render_context *ctx, struct error *err);
void painter_release(struct painter *painter);

/* Fills `canvas` with each cell's colour at the `sleeps`-th sleep, or at the end if there are
 * fewer. */
void painter_paint(const struct painter *painter, sleep_count sleeps, uint8_t *canvas);
