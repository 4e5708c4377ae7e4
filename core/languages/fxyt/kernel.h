/* The vector evaluators. They are written once, in lanes.h, run_tape.h, run_batch.h and
 * run_machine.h, and built for each instruction set by a kernel_*.c file. */
#pragma once

#include "core/base/cpu.h"
#include "core/languages/fxyt/batch.h"
#include "core/languages/fxyt/tape.h"

/* Some rows of one frame, and where their results go. */
struct band {
    int t, first_y, end_y;
    struct frame *frame;
    int32_t *local;    /* A tape's local rows. Aligned to 64 bytes, as is the next. */
    int32_t *failures; /* One for each column, made non-zero if a cell in it fails. */
};

struct kernel {
    /* Runs one stage of a tape for each y of the band. */
    void (*run_stage)(const struct tape *tape, int axes, const struct band *band);
    /* Runs any program as it stands, with no tape. The frame must take colours. */
    void (*run_machine)(const struct fxyt_code *code, const struct band *band);
    /* Draws the batch's rows of a frame's colours, which may be NULL. Returns false if it gives up.
     */
    bool (*run_batch)(struct batch *batch, uint32_t *colours);
};

extern const struct kernel kernel_baseline, kernel_avx2, kernel_avx512;
