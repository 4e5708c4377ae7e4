/* Which vector instructions the kernels use. */
#pragma once

#include "core/base/buffer.h"

#include <limits.h> /* For __GLIBC__. */

enum cpu_level { CPU_BASELINE, CPU_AVX2, CPU_AVX512, CPU_LEVEL_COUNT };

const char *cpu_level_name(enum cpu_level level);
bool cpu_supports(enum cpu_level level);

/* The level that was forced, or else the best that the CPU supports. */
enum cpu_level cpu_level(void);
/* Call before any render starts, with a supported level. */
void cpu_force_level(enum cpu_level level);

/* Call after a library that may leave the wide registers in use, as ISA-L does. Until they are
 * cleared, SSE code runs several times slower. */
void cpu_clear_vector_state(void);

/* Builds a function of plain loops for AVX2 as well, and picks at load time. The thread sanitizer
 * is not yet running when that choice is made, so it gets the plain build alone. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)
#define ALSO_FOR_AVX2 __attribute__((target_clones("avx2", "default")))
#else
#define ALSO_FOR_AVX2
#endif
