/* Built with no special flags: SSE2 on x86-64, NEON on ARM64. */
#define LANES 4
#include "core/languages/fxyt/run_group.h"
#include "core/languages/fxyt/run_machine.h"
#include "core/languages/fxyt/run_tape.h"

const struct kernel kernel_baseline = {run_stage, run_machine, map, test};
