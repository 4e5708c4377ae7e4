/* Runs renders away from the HTTP threads. Identical requests wait for one render. */
#pragma once

#include "server/base/limiter.h"
#include "server/jobs/cache.h"
#include "server/jobs/disk_cache.h"

/* Renders under way or waiting for a core: in all, and begun by one client under a rate limit. */
#define SCHEDULER_MAX_JOBS 128
#define SCHEDULER_MAX_CLIENT_JOBS 64

struct scheduler;

/* An entry in a job's waiting list. The owner sets the first two members. */
struct waiter {
    /* Called exactly once for each wait, from any thread, with the scheduler locked. */
    void (*wake)(void *context);
    void *context;
    /* By then one of these says what happened. The owner releases the result. */
    struct result *result;
    struct error error;
    bool was_cached;
    /* The scheduler's own, under its lock. `job` is NULL once the waiter has been woken. */
    struct job *job;
    struct waiter *next;
};

/* Results that would come out the same again go in the caches. `limiter` is charged seconds of CPU
 * time; it and `disk_cache` may be NULL. Returns NULL when out of memory. */
struct scheduler *scheduler_new(int threads, struct cache *cache, struct disk_cache *disk_cache,
                                struct limiter *limiter);
/* Call once no waiter is left. Waits for the threads to end. */
void scheduler_free(struct scheduler *scheduler);

/* Has `request` rendered, or joins its render. The waiter may be woken before this returns. */
void scheduler_submit(struct scheduler *scheduler, struct request *request, const struct key *key,
                      struct address client, struct waiter *waiter);

/* Wakes a waiter now with `reason`, if it still waits. A render stops when its last waiter goes. */
void scheduler_dismiss(struct scheduler *scheduler, struct waiter *waiter,
                       const struct error *reason);

/* Dismisses everyone, and all who come later. */
void scheduler_close(struct scheduler *scheduler);

struct scheduler_totals {
    int jobs; /* Now. */
    uint64_t renders, abandoned;
    int64_t spent_ns;
};

struct scheduler_totals scheduler_totals(struct scheduler *scheduler);
