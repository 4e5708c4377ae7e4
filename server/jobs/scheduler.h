/* Runs renders away from the HTTP threads. Identical requests wait for one render. */
#pragma once

#include "server/jobs/cache.h"

/* Renders under way or waiting for a core. One more is `overloaded`. */
enum { SCHEDULER_MAX_JOBS = 128 };

struct scheduler;

/* Somebody's place in the wait for a result. The owner sets the first two members. */
struct waiter {
    /* Called exactly once for each wait, from any thread, with the scheduler locked. */
    void (*wake)(void *context);
    void *context;
    /* By then one of these says what happened. The owner releases the result. */
    struct result *result;
    struct error error;
    bool was_cached;
    struct job *job;
    struct waiter *next;
};

/* Results that would come out the same again are put in `cache`. Returns NULL when out of memory.
 */
struct scheduler *scheduler_new(int threads, struct cache *cache);
/* Call once no waiter is left. Waits for the threads to end. */
void scheduler_free(struct scheduler *scheduler);

/* Has `request` rendered, or joins its render. The waiter may be woken before this returns. */
void scheduler_submit(struct scheduler *scheduler, struct request *request, const struct key *key,
                      struct waiter *waiter);

/* Wakes a waiter now with `reason`, if it still waits. A render stops when its last waiter goes. */
void scheduler_dismiss(struct scheduler *scheduler, struct waiter *waiter,
                       const struct error *reason);

/* Dismisses everyone, and all who come later. */
void scheduler_close(struct scheduler *scheduler);

int scheduler_job_count(struct scheduler *scheduler);
