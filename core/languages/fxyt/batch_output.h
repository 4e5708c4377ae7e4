/* Between the batch machine's cells and the frame: their coordinates, and their pixels. */
#pragma once

#include "core/languages/fxyt/batch.h"

/* Returns false if the palette is no ramp. */
bool ramp_of_palette(const struct palette *palette, struct ramp *ramp);

/* `variable` is VARIABLE_X or VARIABLE_Y. */
struct value batch_coordinate(struct batch *batch, int variable);

void batch_put_cell(const struct batch *batch, int id, uint32_t colour);
/* Gives one colour to the first `count` cells of the group's list. */
void batch_put_listed(const struct batch *batch, int count, uint32_t colour);
/* Gives every cell of the group its red, green and blue, which are known to be in range. */
void batch_put_group(struct batch *batch, const struct value *const channels[3]);
