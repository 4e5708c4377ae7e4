/* Shares the cores between renders. A thread works only while it holds a turn, and there are as
 * many turns as `--threads`, however many renders are under way. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* What decides a render's place in line. All its threads share one. */
struct priority {
    uint64_t arrival;
    _Atomic int64_t spent_ns;
    _Atomic ptrdiff_t bytes;
    atomic_bool stopping;
};

/* Start with CPU_SLOTS(count). */
struct cpu_slots {
    pthread_mutex_t lock;
    int free;
    struct slot_waiter *waiters;
    atomic_int waiter_count;
};

#define CPU_SLOTS(count) ((struct cpu_slots){.lock = PTHREAD_MUTEX_INITIALIZER, .free = (count)})

void cpu_slots_acquire(struct cpu_slots *slots, const struct priority *priority);
void cpu_slots_release(struct cpu_slots *slots);
/* Hands the caller's turn to a waiter who stands better, if any, and waits for another. */
void cpu_slots_yield(struct cpu_slots *slots, const struct priority *priority);

/* Whether `a` goes before `b`. */
bool is_higher_priority(const struct priority *a, const struct priority *b);
