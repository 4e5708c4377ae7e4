#include "core/base/cpu.h"

static enum cpu_level highest_allowed = CPU_LEVEL_COUNT - 1;

const char *cpu_level_name(enum cpu_level level)
{
    static const char *const names[CPU_LEVEL_COUNT] = {"baseline", "avx2", "avx512"};
    return names[level];
}

bool cpu_supports(enum cpu_level level)
{
#ifdef __x86_64__
    if (level == CPU_AVX2)
        return __builtin_cpu_supports("avx2");
    if (level == CPU_AVX512)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
               __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
#endif
    return level == CPU_BASELINE;
}

enum cpu_level cpu_level(void)
{
    enum cpu_level level = highest_allowed;
    while (!cpu_supports(level))
        level--;
    return level;
}

void cpu_force_level(enum cpu_level level)
{
    highest_allowed = level;
}

void cpu_clear_vector_state(void)
{
#ifdef __x86_64__
    if (cpu_supports(CPU_AVX2))
        __asm__ volatile("vzeroupper");
#endif
}
