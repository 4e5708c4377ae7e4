/* The evaluators' vector loops. They are written once, in lanes.h and the run_*.h files, and
 * built for each instruction set by a kernel_*.c file. */
#pragma once

#include "core/base/cpu.h"
#include "core/languages/fxyt/group.h"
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
    /* Runs the band on the lane machine, and returns its work. Any frame must take colours. */
    int64_t (*run_machine)(const struct fxyt_code *code, const struct band *band);
    /* An operation on `count` cells of a group. At least one input has cells; a digit or a clip
     * has a number for its second. */
    void (*map)(enum op op, int32_t *out, const struct value *a, const struct value *b, int count);
    /* The same for a comparison or a check for overflow: selects the cells in which it holds. */
    void (*test)(enum op op, struct selection *out, const struct value *a, const struct value *b,
                 int count);
};

extern const struct kernel kernel_baseline, kernel_avx2, kernel_avx512;
