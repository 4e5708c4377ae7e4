/* Draws a program's frames with a kernel, and has the interpreter describe the first failure. */
#pragma once

#include "core/languages/fxyt/batch.h"

/* Set `code` and `kernel`, and zero the rest. It can draw at once, with no tape. */
struct canvas {
    const struct fxyt_code *code;
    const struct kernel *kernel;
    struct tape *tape;      /* Release with tape_free(). */
    struct palette palette; /* With a count above 0, frames must take indices into it. */
    struct ramp ramp;       /* The same palette, for the batch machine. */
    bool uses_lanes;        /* With no tape: the lane machine draws, and not the batch machine. */
};

const struct kernel *kernel_for(enum cpu_level level);

/* Gives the canvas a tape for about `frames` frames, if the program unrolls and that looks cheaper
 * than the machines, and runs the stages that no frame changes. It may set the palette. */
bool canvas_optimise(struct canvas *canvas, int frames, struct render_context *ctx,
                     struct error *err);

/* The same with a tape wherever there can be one, so that tests reach it with any program. */
bool canvas_compile(struct canvas *canvas, int frames, struct render_context *ctx,
                    struct error *err);

/* As draw() in language.h. Threads may share a canvas. */
bool canvas_draw(const struct canvas *canvas, int t, struct frame *frame, void **scratch,
                 struct render_context *ctx, struct error *err);
