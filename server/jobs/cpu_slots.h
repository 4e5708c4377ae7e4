/* Shares the cores between renders. A thread works only while it holds a turn, and there are as
 * many turns as `--threads`, however many renders are under way. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* What decides a render's place in line. All its threads share one. */
struct standing {
    uint64_t arrival;
    _Atomic int64_t spent_ns;
    _Atomic ptrdiff_t bytes;
    atomic_bool stopping;
};

/* Start with TURNS(count). */
struct turns {
    pthread_mutex_t lock;
    int free;
    struct turn_waiter *waiters;
    atomic_int waiter_count;
};

#define TURNS(count) ((struct turns){.lock = PTHREAD_MUTEX_INITIALIZER, .free = (count)})

void turns_take(struct turns *turns, const struct standing *standing);
void turns_give(struct turns *turns);
/* Hands the caller's turn to a waiter who stands better, if any, and waits for another. */
void turns_offer(struct turns *turns, const struct standing *standing);

/* Whether `a` goes before `b`. */
bool standing_is_better(const struct standing *a, const struct standing *b);
