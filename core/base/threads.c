#include "core/base/threads.h"

#include <omp.h>
#include <pthread.h>
#include <time.h>

static _Thread_local bool inside_loop; /* The thread is one of a team. */

int64_t thread_cpu_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

bool team_is_free(void)
{
    return !inside_loop;
}

bool team_for(struct render_context *ctx, int count, int chunk, parallel_task *task, void *context,
              struct error *err)
{
    pthread_mutex_t failure_lock = PTHREAD_MUTEX_INITIALIZER;
    _Atomic int first_failure = count;
#pragma omp parallel num_threads(ctx->threads)
    {
        int worker = omp_get_thread_num();
        if (worker)
            render_enter(ctx);
        inside_loop = true;
#pragma omp for schedule(monotonic : dynamic, chunk) nowait
        for (int index = 0; index < count; index++) {
            struct error failure;
            if (index > first_failure ||
                (render_checkpoint(ctx, &failure) && task(context, index, worker, &failure)))
                continue;
            pthread_mutex_lock(&failure_lock);
            if (index < first_failure) {
                first_failure = index;
                *err = failure;
            }
            pthread_mutex_unlock(&failure_lock);
        }
        inside_loop = false;
        /* A thread gives up its CPU slot before the closing barrier. Otherwise it could deadlock
         * with another of the team that is still waiting for a slot. */
        render_leave(ctx);
    }
    render_enter(ctx);
    return first_failure == count;
}

void run_once(atomic_bool *done, void (*function)(void))
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    if (*done)
        return;
    pthread_mutex_lock(&lock);
    if (!*done)
        function();
    *done = true;
    pthread_mutex_unlock(&lock);
}
