#include "core/base/render_context.h"

#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { ALIGNMENT = 64 };

/* Stands just before the memory that pace_alloc() returns. */
struct allocation {
    struct pace *pace;
    void *block;
    size_t size;
};

/* A thread works on one render at a time, so these need no key. */
static _Thread_local int64_t charged_until_ns;
static _Thread_local bool inside_loop;

static int64_t thread_cpu_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

/* Adds the calling thread's latest work to the render's total, and returns that. */
static int64_t charge(struct pace *pace)
{
    int64_t now_ns = thread_cpu_ns(), fresh_ns = now_ns - charged_until_ns;
    charged_until_ns = now_ns;
    return atomic_fetch_add(&pace->spent_ns, fresh_ns) + fresh_ns;
}

void pace_begin(struct pace *pace)
{
    if (pace->host && pace->host->take_turn)
        pace->host->take_turn(pace->context);
    charged_until_ns = thread_cpu_ns();
}

void pace_end(struct pace *pace)
{
    charge(pace);
    if (pace->host && pace->host->give_turn)
        pace->host->give_turn(pace->context);
}

bool pace_check(struct pace *pace, struct error *err)
{
    int64_t spent_ns = charge(pace);
    if (pace->max_cpu_ns && spent_ns > pace->max_cpu_ns)
        return error_set(err, ERROR_TIME_LIMIT,
                         "The render was stopped at its limit of %g s of CPU time.",
                         (double)pace->max_cpu_ns / 1e9);
    return !pace->host || !pace->host->checkpoint ||
           pace->host->checkpoint(pace->context, spent_ns, err);
}

int pace_workers(const struct pace *pace)
{
    return inside_loop ? 1 : pace->threads;
}

bool pace_for(struct pace *pace, int count, int chunk, pace_task *task, void *context,
              struct error *err)
{
    /* The whole team or none of it: libgomp ends the threads that a smaller loop leaves out. */
    int threads = count > chunk ? pace_workers(pace) : 1;
    if (threads == 1) {
        for (int index = 0; index < count; index++)
            if (!pace_check(pace, err) || !task(context, index, 0, err))
                return false;
        return true;
    }

    pthread_mutex_t failure_lock = PTHREAD_MUTEX_INITIALIZER;
    _Atomic int first_failure = count;
#pragma omp parallel num_threads(threads)
    {
        int worker = omp_get_thread_num();
        if (worker)
            pace_begin(pace);
        inside_loop = true;
#pragma omp for schedule(monotonic : dynamic, chunk) nowait
        for (int index = 0; index < count; index++) {
            struct error failure;
            if (index > first_failure ||
                (pace_check(pace, &failure) && task(context, index, worker, &failure)))
                continue;
            pthread_mutex_lock(&failure_lock);
            if (index < first_failure) {
                first_failure = index;
                *err = failure;
            }
            pthread_mutex_unlock(&failure_lock);
        }
        inside_loop = false;
        /* Nobody holds a turn at the closing barrier: a team mate may be waiting for it. */
        pace_end(pace);
    }
    pace_begin(pace);
    return first_failure == count;
}

bool pace_reserve(struct pace *pace, size_t size, struct error *err)
{
    if (size > PTRDIFF_MAX / 2)
        return error_out_of_memory(err);
    return !pace->host || !pace->host->reserve || pace->host->reserve(pace->context, size, err);
}

void pace_release(struct pace *pace, size_t size)
{
    if (pace->host && pace->host->release)
        pace->host->release(pace->context, size);
}

void *pace_alloc(struct pace *pace, size_t size, struct error *err)
{
    if (!pace_reserve(pace, size, err))
        return NULL;
    void *block;
    if (posix_memalign(&block, ALIGNMENT, ALIGNMENT + size) != 0) {
        pace_release(pace, size);
        error_out_of_memory(err);
        return NULL;
    }
    struct allocation *memory = (void *)((char *)block + ALIGNMENT);
    memory[-1] = (struct allocation){pace, block, size};
    return memory;
}

void *pace_calloc(struct pace *pace, size_t size, struct error *err)
{
    void *memory = pace_alloc(pace, size, err);
    return memory ? memset(memory, 0, size) : NULL;
}

bool pace_make_room(struct pace *pace, struct room *room, size_t size, struct error *err)
{
    if (!room->bytes || room->size < size) {
        pace_free(room->bytes);
        *room = (struct room){pace_alloc(pace, size, err), size};
    }
    return room->bytes;
}

void *pace_realloc(struct pace *pace, void *memory, size_t size, struct error *err)
{
    void *moved = pace_alloc(pace, size, err);
    if (moved && memory) {
        memcpy(moved, memory, MIN(size, ((struct allocation *)memory)[-1].size));
        pace_free(memory);
    }
    return moved;
}

void pace_free(void *memory)
{
    if (!memory)
        return;
    struct allocation allocation = ((struct allocation *)memory)[-1];
    free(allocation.block);
    pace_release(allocation.pace, allocation.size);
}

void pace_progress(struct pace *pace, int done, int total)
{
    if (pace->host && pace->host->progress)
        pace->host->progress(pace->context, done, total);
}
