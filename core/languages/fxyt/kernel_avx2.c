/* Built with -mavx2, and called only once the CPU is known to have it. */
#define LANES 8
#include "core/languages/fxyt/run_group.h"
#include "core/languages/fxyt/run_machine.h"
#include "core/languages/fxyt/run_tape.h"

const struct kernel kernel_avx2 = {run_stage, run_machine, map, test};
