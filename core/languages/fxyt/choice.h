/* Which evaluator draws a program. */
#pragma once

#include "core/languages/fxyt/canvas.h"

/* For a canvas that has been given a tape if it can have one: drops that if a machine looks cheaper
 * for about `frames` frames, and picks the machine. */
bool choose_evaluator(struct canvas *canvas, int frames, struct render_context *ctx,
                      struct error *err);
