/* A multilevel feedback queue, with cooperative preemption at render_checkpoint(). Nobody knows how
 * long a render will take, so its level follows the CPU time that it has had, and the lowest level
 * runs first. Up to YOUNG_NS there is a level for each millisecond: young renders share the cores
 * evenly, which lets a small one through at once. After that each level ends LEVEL_GROWTH times as
 * late as the one before. Within a level the first to arrive goes first: finishing a few at a time
 * holds far less memory than advancing all together. */
#include "server/jobs/cpu_slots.h"

#include "core/base/util.h"
#include "server/base/clock.h"

#include <assert.h>

enum {
    YOUNG_STEP_NS = NS_PER_MS,
    YOUNG_NS = 16 * NS_PER_MS,
    LEVEL_GROWTH = 4,
    /* A render holding this much is treated as having run for HEAVY_NS, to make it queue. */
    HEAVY_BYTES = 16 << 20,
    HEAVY_NS = 256 * NS_PER_MS,
};

/* A blocked thread. It lives on that thread's stack, and is guarded by the slots' lock. */
struct slot_waiter {
    const struct priority *priority;
    pthread_cond_t granted;
    bool has_slot;
    struct slot_waiter *next;
};

static int level_of(const struct priority *priority)
{
    if (priority->stopping)
        return -1; /* It needs only a moment, to give its memory back. */
    int64_t spent_ns = priority->spent_ns;
    if (priority->bytes > HEAVY_BYTES)
        spent_ns = MAX(spent_ns, HEAVY_NS);
    int level = (int)(MIN(spent_ns, YOUNG_NS) / YOUNG_STEP_NS);
    for (; spent_ns / LEVEL_GROWTH >= YOUNG_NS; spent_ns /= LEVEL_GROWTH)
        level++;
    return level;
}

static bool is_higher_priority(const struct priority *a, const struct priority *b)
{
    int difference = level_of(a) - level_of(b);
    return difference ? difference < 0 : a->arrival < b->arrival;
}

static struct slot_waiter **best_waiter(struct cpu_slots *slots)
{
    struct slot_waiter **best = &slots->waiters;
    for (struct slot_waiter **link = best; *link; link = &(*link)->next)
        if (is_higher_priority((*link)->priority, (*best)->priority))
            best = link;
    return best;
}

static void grant(struct cpu_slots *slots, struct slot_waiter **link)
{
    struct slot_waiter *waiter = *link;
    *link = waiter->next;
    slots->waiter_count--;
    waiter->has_slot = true;
    pthread_cond_signal(&waiter->granted);
}

static void wait_in_line(struct cpu_slots *slots, const struct priority *priority)
{
    assert(slots->free == 0);
    struct slot_waiter waiter = {priority, PTHREAD_COND_INITIALIZER, false, slots->waiters};
    slots->waiters = &waiter;
    slots->waiter_count++;
    while (!waiter.has_slot)
        pthread_cond_wait(&waiter.granted, &slots->lock);
    pthread_cond_destroy(&waiter.granted);
}

void cpu_slots_acquire(struct cpu_slots *slots, const struct priority *priority)
{
    pthread_mutex_lock(&slots->lock);
    if (slots->free)
        slots->free--;
    else
        wait_in_line(slots, priority);
    pthread_mutex_unlock(&slots->lock);
}

void cpu_slots_release(struct cpu_slots *slots)
{
    pthread_mutex_lock(&slots->lock);
    if (slots->waiters)
        grant(slots, best_waiter(slots));
    else
        slots->free++;
    pthread_mutex_unlock(&slots->lock);
}

void cpu_slots_yield(struct cpu_slots *slots, const struct priority *priority)
{
    if (!slots->waiter_count)
        return;
    pthread_mutex_lock(&slots->lock);
    struct slot_waiter **best = best_waiter(slots);
    if (*best && is_higher_priority((*best)->priority, priority)) {
        grant(slots, best);
        wait_in_line(slots, priority);
    }
    pthread_mutex_unlock(&slots->lock);
}
