/* Shares the cores between renders: a counting semaphore that wakes its waiters by priority. A
 * thread works only while it holds a slot, and there are as many slots as `--threads`, however many
 * renders are under way. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* What decides a render's place in line. All its threads share one. */
struct priority {
    uint64_t arrival;         /* Lower for a render that began earlier. */
    _Atomic int64_t spent_ns; /* CPU time so far, over all its threads. */
    _Atomic ptrdiff_t bytes;  /* The memory that it holds. */
    atomic_bool stopping;     /* Nobody wants its result any more. */
};

/* Start with CPU_SLOTS(count). */
struct cpu_slots {
    pthread_mutex_t lock;        /* Guards what follows. No other lock is taken under it. */
    int free;                    /* 0 whenever there are waiters. */
    struct slot_waiter *waiters; /* Unsorted, since their priorities change as they wait. */
    atomic_int waiter_count;     /* Also read without the lock, to make yielding cheap. */
};

#define CPU_SLOTS(count) ((struct cpu_slots){.lock = PTHREAD_MUTEX_INITIALIZER, .free = (count)})

void cpu_slots_acquire(struct cpu_slots *slots, const struct priority *priority);
void cpu_slots_release(struct cpu_slots *slots);
/* Hands the caller's slot to a waiter of higher priority, if any, and waits for another. */
void cpu_slots_yield(struct cpu_slots *slots, const struct priority *priority);
