/* Built with the AVX-512 flags, and called only once the CPU is known to have them. */
#define LANES 16
#include "core/languages/fxyt/run_group.h"
#include "core/languages/fxyt/run_machine.h"
#include "core/languages/fxyt/run_tape.h"

const struct kernel kernel_avx512 = {run_stage, run_machine, map, test};
