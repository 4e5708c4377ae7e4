/* Request coalescing and admission control. There is one job for each key being rendered, and every
 * request for that key waits on the job's list.
 *
 * Locks. `scheduler->lock` guards the jobs, their waiters and the idle runners; functions named
 * *_locked are called with it. Under it are taken only the memory cache's lock and whatever a
 * waiter's wake() takes. It is never held over a render or a call to the disk cache. The locks of
 * the CPU slots, the limiter and the disk cache are taken without it, and never one within another.
 *
 * Threads. Each job has a runner thread, which leads the render's OpenMP team. That lets a render
 * be plain code that blocks: cpu_slots.c decides whose threads really run. A runner that falls idle
 * keeps its team and its warm memory for RUNNER_LINGER_MS, and then ends. */
#include "server/jobs/scheduler.h"

#include "server/base/clock.h"
#include "server/jobs/cpu_slots.h"

#include <assert.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

enum {
    RUNNER_LINGER_MS = 2000,
    RETRY_AFTER_S = 2,
    /* A client is charged as its render runs, but not at every checkpoint: that takes a lock. */
    CHARGE_STEP_NS = 50 * NS_PER_MS,
};

/* The part of a thread's stack that a render touches, and its small allocations. */
enum { THREAD_BYTES = 192 << 10 };

/* One render and those who wait for it. Its runner frees it. */
struct job {
    /* Fixed before the runner starts. */
    struct scheduler *scheduler;
    struct request *request;
    struct key key;
    int threads;           /* The size of its OpenMP team. */
    struct address client; /* Who began it, and is charged its CPU time. */

    /* Shared by the render's threads, through atomics. */
    struct priority priority;
    struct memory_account memory;
    _Atomic int64_t charged_ns; /* The CPU time that the limiter has been told of. */

    /* Guarded by the scheduler's lock. */
    struct result *result; /* Set while it is being written to disk. */
    struct waiter *waiters;
    struct job *next;
};

/* An idle runner. It lives on that thread's stack, and is guarded by the scheduler's lock. */
struct runner {
    pthread_cond_t wakeup; /* Signalled when it has a job, or the scheduler closes. */
    struct job *job;
    struct runner *next_idle;
};

struct scheduler {
    int threads;
    struct cache *cache;
    struct disk_cache *disk_cache;
    struct limiter *limiter;
    struct cpu_slots slots;
    pthread_mutex_t lock; /* Guards what follows. */
    pthread_cond_t runner_ended;
    struct job *jobs;
    struct runner *idle; /* The latest first, since its memory is the warmest. */
    struct scheduler_totals totals;
    int runner_count;  /* Busy and idle. */
    uint64_t arrivals; /* Jobs started so far, which numbers the next. */
    bool closed;
};

static bool overloaded(struct error *err, const char *message)
{
    error_set(err, ERROR_OVERLOADED, "%s", message);
    err->retry_after_s = RETRY_AFTER_S;
    return false;
}

static void acquire_cpu(void *context)
{
    struct job *job = context;
    cpu_slots_acquire(&job->scheduler->slots, &job->priority);
}

static void release_cpu(void *context)
{
    cpu_slots_release(&((struct job *)context)->scheduler->slots);
}

/* Charges the client for what is new in `spent_ns`. Of threads that race here one wins, and what it
 * leaves out is charged by a later call. */
static void charge_cpu_time(struct job *job, int64_t spent_ns)
{
    int64_t charged_ns = job->charged_ns;
    if (spent_ns > charged_ns &&
        atomic_compare_exchange_strong(&job->charged_ns, &charged_ns, spent_ns))
        limiter_charge(job->scheduler->limiter, job->client,
                       (double)(spent_ns - charged_ns) / (double)NS_PER_S);
}

static bool checkpoint(void *context, int64_t spent_ns, struct error *err)
{
    struct job *job = context;
    job->priority.spent_ns = spent_ns;
    if (spent_ns - job->charged_ns > CHARGE_STEP_NS)
        charge_cpu_time(job, spent_ns);
    cpu_slots_yield(&job->scheduler->slots, &job->priority);
    if (job->priority.stopping)
        return overloaded(err, "Nobody waits for the render any more.");
    return true;
}

static bool reserve(void *context, size_t bytes, struct error *err)
{
    struct job *job = context;
    if (!memory_charge(&job->memory, bytes, err))
        return false;
    job->priority.bytes += (ptrdiff_t)bytes;
    return true;
}

static void release(void *context, size_t bytes)
{
    struct job *job = context;
    memory_refund(&job->memory, bytes);
    job->priority.bytes -= (ptrdiff_t)bytes;
}

static const struct render_host host = {
    .acquire_cpu = acquire_cpu,
    .release_cpu = release_cpu,
    .checkpoint = checkpoint,
    .reserve = reserve,
    .release = release,
};

static void wake_locked(struct waiter *waiter, struct result *result)
{
    waiter->job = NULL;
    waiter->result = result ? result_retain(result) : NULL;
    waiter->wake(waiter->context);
}

static bool render_job(struct job *job, struct render_context *ctx, struct rendering *out,
                       struct error *err)
{
    memory_close(&job->memory); /* Refunds an earlier attempt. */
    return memory_charge(&job->memory, (size_t)ctx->threads * THREAD_BYTES, err) &&
           render(&job->request->program, &job->request->options, ctx, out, err);
}

static struct result *render_result(struct job *job)
{
    struct render_context ctx = {.threads = job->threads, .host = &host, .context = job};
    struct rendering rendering = {0};
    struct error err;
    job->memory.held_elsewhere = request_memory_bytes(job->request);
    bool ok = render_job(job, &ctx, &rendering, &err);
    /* Each thread has frames of its own, so a render too large for a team may fit on one thread. */
    if (!ok && err.is_memory_limit && ctx.threads > 1) {
        ctx.threads = 1;
        ok = render_job(job, &ctx, &rendering, &err);
    }
    charge_cpu_time(job, ctx.spent_ns);
    struct result *result = result_new(job->key, &rendering, ok ? NULL : &err, &job->memory);
    memory_close(&job->memory);
    return result;
}

static void wake_waiters_locked(struct job *job, struct result *result, bool was_cached)
{
    struct scheduler_totals *totals = &job->scheduler->totals;
    if (!was_cached)
        totals->renders++;
    if (job->priority.stopping)
        totals->abandoned++;
    totals->spent_ns += job->charged_ns;
    while (job->waiters) {
        struct waiter *waiter = job->waiters;
        job->waiters = waiter->next;
        waiter->was_cached = was_cached;
        if (!result)
            error_out_of_memory(&waiter->error);
        wake_locked(waiter, result);
    }
}

static void remove_job_locked(struct scheduler *scheduler, struct job *job)
{
    struct job **link = &scheduler->jobs;
    while (*link && *link != job)
        link = &(*link)->next;
    assert(*link == job && !job->waiters);
    *link = job->next;
    scheduler->totals.jobs--;
}

static void run_job(struct job *job)
{
    struct scheduler *scheduler = job->scheduler;
    struct result *stored = disk_cache_get(scheduler->disk_cache, &job->key);
    struct result *result = stored ? stored : render_result(job);
    /* An error that says to retry comes from the load on the server, and not from the request. */
    bool is_cacheable = result && !(result->error && result->error->retry_after_s);
    if (is_cacheable)
        cache_put(scheduler->cache, result);

    /* The waiters are woken before the disk is written. The job stays listed until then, so that
     * a request that comes meanwhile finds `job->result`. */
    pthread_mutex_lock(&scheduler->lock);
    wake_waiters_locked(job, result, stored != NULL);
    if (is_cacheable && !stored && scheduler->disk_cache) {
        job->result = result;
        pthread_mutex_unlock(&scheduler->lock);
        disk_cache_put(scheduler->disk_cache, result);
        pthread_mutex_lock(&scheduler->lock);
    }
    remove_job_locked(scheduler, job);
    pthread_mutex_unlock(&scheduler->lock);
    result_release(result);
    request_release(job->request);
    free(job);
}

/* Returns NULL when the runner should end. */
static struct job *await_job(struct scheduler *scheduler)
{
    struct runner runner = {.wakeup = PTHREAD_COND_INITIALIZER};
    struct timespec deadline = deadline_in((int64_t)RUNNER_LINGER_MS * NS_PER_MS);
    pthread_mutex_lock(&scheduler->lock);
    runner.next_idle = scheduler->idle;
    scheduler->idle = &runner;
    while (!runner.job && !scheduler->closed &&
           !pthread_cond_clockwait(&runner.wakeup, &scheduler->lock, CLOCK_MONOTONIC, &deadline))
        continue;
    for (struct runner **link = &scheduler->idle; *link; link = &(*link)->next_idle)
        if (*link == &runner) {
            *link = runner.next_idle;
            break;
        }
    pthread_mutex_unlock(&scheduler->lock);
    pthread_cond_destroy(&runner.wakeup);
    return runner.job;
}

static void *run_jobs(void *first_job)
{
    struct scheduler *scheduler = ((struct job *)first_job)->scheduler;
    pthread_setname_np(pthread_self(), "render");
    for (struct job *job = first_job; job; job = await_job(scheduler))
        run_job(job);
    /* malloc keeps freed pages, since faulting them in again costs as much as a render. Once there
     * is nothing to do, they go back to the system. */
    if (!scheduler_totals(scheduler).jobs)
        malloc_trim(0);
    pthread_mutex_lock(&scheduler->lock);
    scheduler->runner_count--;
    pthread_cond_signal(&scheduler->runner_ended);
    pthread_mutex_unlock(&scheduler->lock);
    return NULL;
}

static bool assign_runner_locked(struct scheduler *scheduler, struct job *job)
{
    struct runner *runner = scheduler->idle;
    if (runner) {
        scheduler->idle = runner->next_idle;
        runner->job = job;
        pthread_cond_signal(&runner->wakeup);
        return true;
    }
    pthread_t thread;
    if (pthread_create(&thread, NULL, run_jobs, job) != 0)
        return false;
    pthread_detach(thread);
    scheduler->runner_count++;
    return true;
}

static bool rate_limited(struct error *err, int wait_s, const char *message)
{
    error_set(err, ERROR_RATE_LIMITED, "%s Cached pictures are still served. Try again in %d s.",
              message, wait_s);
    err->retry_after_s = wait_s;
    return false;
}

/* Seconds until the client may start a job for `key`, or 0. What is on disk needs no rendering, so
 * it is served even over the budget. This may block on the disk: call it without the lock. */
static int budget_wait_s(struct scheduler *scheduler, const struct key *key, struct address client)
{
    int wait_s = limiter_wait_s(scheduler->limiter, client, 0);
    return wait_s && !disk_cache_has(scheduler->disk_cache, key) ? wait_s : 0;
}

static int count_client_jobs_locked(const struct scheduler *scheduler, struct address client)
{
    int count = 0;
    for (const struct job *job = scheduler->jobs; job; job = job->next)
        if (!job->result && memcmp(&job->client, &client, sizeof client) == 0)
            count++;
    return count;
}

/* Admission control. `wait_s` is from budget_wait_s(). */
static bool admit_locked(struct scheduler *scheduler, struct address client, int wait_s,
                         struct error *err)
{
    if (scheduler->closed)
        return overloaded(err, "The server is shutting down.");
    if (wait_s)
        return rate_limited(err, wait_s, "You have used up your share of rendering time.");
    if (scheduler->limiter &&
        count_client_jobs_locked(scheduler, client) >= SCHEDULER_MAX_CLIENT_JOBS)
        return rate_limited(
            err, RETRY_AFTER_S,
            "You are at the limit of " STRINGIFY(SCHEDULER_MAX_CLIENT_JOBS) " renders at once.");
    if (scheduler->totals.jobs >= SCHEDULER_MAX_JOBS)
        return overloaded(err, "The server is at its limit of " STRINGIFY(
                                   SCHEDULER_MAX_JOBS) " renders at once.");
    return true;
}

static struct job *start_job_locked(struct scheduler *scheduler, struct request *request,
                                    const struct key *key, struct address client, struct error *err)
{

    struct job *job = malloc(sizeof *job);
    if (!job) {
        error_out_of_memory(err);
        return NULL;
    }
    /* With many jobs a large team would only wait for slots, so teams shrink as jobs are added.
     * The factor of two lets the first two jobs each have a full team. */
    int share = 2 * scheduler->threads / (scheduler->totals.jobs + 1);
    *job = (struct job){.scheduler = scheduler,
                        .request = request_retain(request),
                        .key = *key,
                        .client = client,
                        .priority.arrival = scheduler->arrivals++,
                        .threads = MAX(1, MIN(share, scheduler->threads)),
                        .next = scheduler->jobs};
    if (!assign_runner_locked(scheduler, job)) {
        request_release(request);
        free(job);
        overloaded(err, "The server cannot start another thread just now.");
        return NULL;
    }
    scheduler->totals.jobs++;
    scheduler->jobs = job;
    return job;
}

/* A job that is stopping will end in an error, so nobody may join it. */
static struct job *find_job_locked(const struct scheduler *scheduler, const struct key *key)
{
    for (struct job *job = scheduler->jobs; job; job = job->next)
        if (!job->priority.stopping && memcmp(&job->key, key, sizeof *key) == 0)
            return job;
    return NULL;
}

void scheduler_submit(struct scheduler *scheduler, struct request *request, const struct key *key,
                      struct address client, struct waiter *waiter)
{
    struct address owner = address_owner(client);
    int wait_s = budget_wait_s(scheduler, key, owner);

    pthread_mutex_lock(&scheduler->lock);
    struct job *job = find_job_locked(scheduler, key);
    /* The render may have ended since the caller looked in the cache. */
    struct result *cached = NULL;
    if (!job)
        cached = cache_get(scheduler->cache, key);
    else if (job->result)
        cached = result_retain(job->result);
    waiter->was_cached = cached != NULL;

    if (!job && !cached && admit_locked(scheduler, owner, wait_s, &waiter->error))
        job = start_job_locked(scheduler, request, key, owner, &waiter->error);
    if (job && !cached) {
        waiter->job = job;
        waiter->next = job->waiters;
        job->waiters = waiter;
    } else {
        wake_locked(waiter, cached);
    }
    pthread_mutex_unlock(&scheduler->lock);
    result_release(cached);
}

static void dismiss_locked(struct job *job, struct waiter *waiter, const struct error *reason)
{
    struct waiter **link = &job->waiters;
    while (*link && *link != waiter)
        link = &(*link)->next;
    assert(*link == waiter);
    *link = waiter->next;
    job->priority.stopping = !job->waiters;
    waiter->error = *reason;
    wake_locked(waiter, NULL);
}

void scheduler_dismiss(struct scheduler *scheduler, struct waiter *waiter,
                       const struct error *reason)
{
    pthread_mutex_lock(&scheduler->lock);
    if (waiter->job)
        dismiss_locked(waiter->job, waiter, reason);
    pthread_mutex_unlock(&scheduler->lock);
}

void scheduler_close(struct scheduler *scheduler)
{
    struct error reason;
    overloaded(&reason, "The server is shutting down.");
    pthread_mutex_lock(&scheduler->lock);
    scheduler->closed = true;
    for (struct job *job = scheduler->jobs; job; job = job->next)
        while (job->waiters)
            dismiss_locked(job, job->waiters, &reason);
    for (struct runner *runner = scheduler->idle; runner; runner = runner->next_idle)
        pthread_cond_signal(&runner->wakeup);
    pthread_mutex_unlock(&scheduler->lock);
}

struct scheduler_totals scheduler_totals(struct scheduler *scheduler)
{
    pthread_mutex_lock(&scheduler->lock);
    struct scheduler_totals totals = scheduler->totals;
    pthread_mutex_unlock(&scheduler->lock);
    return totals;
}

struct scheduler *scheduler_new(int threads, struct cache *cache, struct disk_cache *disk_cache,
                                struct limiter *limiter)
{
    struct scheduler *scheduler = malloc(sizeof *scheduler);
    if (scheduler)
        *scheduler = (struct scheduler){.threads = threads,
                                        .cache = cache,
                                        .disk_cache = disk_cache,
                                        .limiter = limiter,
                                        .slots = CPU_SLOTS(threads),
                                        .lock = PTHREAD_MUTEX_INITIALIZER,
                                        .runner_ended = PTHREAD_COND_INITIALIZER};
    return scheduler;
}

void scheduler_free(struct scheduler *scheduler)
{
    if (!scheduler)
        return;
    scheduler_close(scheduler);
    pthread_mutex_lock(&scheduler->lock);
    while (scheduler->runner_count)
        pthread_cond_wait(&scheduler->runner_ended, &scheduler->lock);
    assert(!scheduler->jobs && !scheduler->idle);
    pthread_mutex_unlock(&scheduler->lock);
    free(scheduler);
}
