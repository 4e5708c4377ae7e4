/* Nobody knows how long a render will take, so it is judged by what it has taken. Young renders
 * share the cores evenly, which lets a small one through at once. Older ones fall into classes that
 * each last four times the one before, and within a class the first to arrive goes first: finishing
 * a few at a time holds far less memory than advancing all together. */
#include "server/jobs/cpu_slots.h"

#include "core/base/util.h"
#include "server/base/clock.h"

enum {
    YOUNG_STEP_NS = NS_PER_MS,
    YOUNG_NS = 16 * NS_PER_MS,
    /* A render holding this much is treated as having run for HEAVY_NS, to make it queue. */
    HEAVY_BYTES = 16 << 20,
    HEAVY_NS = 256 * NS_PER_MS,
};

struct turn_waiter {
    const struct standing *standing;
    pthread_cond_t granted;
    bool has_turn;
    struct turn_waiter *next;
};

static int class_of(const struct standing *standing)
{
    if (standing->stopping)
        return -1; /* It needs only a moment, to give its memory back. */
    int64_t spent_ns = standing->spent_ns;
    if (standing->bytes > HEAVY_BYTES)
        spent_ns = MAX(spent_ns, HEAVY_NS);
    int rank = (int)(MIN(spent_ns, YOUNG_NS) / YOUNG_STEP_NS);
    for (; spent_ns / 4 >= YOUNG_NS; spent_ns /= 4)
        rank++;
    return rank;
}

bool standing_is_better(const struct standing *a, const struct standing *b)
{
    int difference = class_of(a) - class_of(b);
    return difference ? difference < 0 : a->arrival < b->arrival;
}

static struct turn_waiter **best_waiter(struct turns *turns)
{
    struct turn_waiter **best = &turns->waiters;
    for (struct turn_waiter **link = best; *link; link = &(*link)->next)
        if (standing_is_better((*link)->standing, (*best)->standing))
            best = link;
    return best;
}

static void grant(struct turns *turns, struct turn_waiter **link)
{
    struct turn_waiter *waiter = *link;
    *link = waiter->next;
    turns->waiter_count--;
    waiter->has_turn = true;
    pthread_cond_signal(&waiter->granted);
}

static void wait_in_line(struct turns *turns, const struct standing *standing)
{
    struct turn_waiter waiter = {standing, PTHREAD_COND_INITIALIZER, false, turns->waiters};
    turns->waiters = &waiter;
    turns->waiter_count++;
    while (!waiter.has_turn)
        pthread_cond_wait(&waiter.granted, &turns->lock);
    pthread_cond_destroy(&waiter.granted);
}

void turns_take(struct turns *turns, const struct standing *standing)
{
    pthread_mutex_lock(&turns->lock);
    if (turns->free)
        turns->free--;
    else
        wait_in_line(turns, standing);
    pthread_mutex_unlock(&turns->lock);
}

void turns_give(struct turns *turns)
{
    pthread_mutex_lock(&turns->lock);
    if (turns->waiters)
        grant(turns, best_waiter(turns));
    else
        turns->free++;
    pthread_mutex_unlock(&turns->lock);
}

void turns_offer(struct turns *turns, const struct standing *standing)
{
    if (!turns->waiter_count)
        return;
    pthread_mutex_lock(&turns->lock);
    struct turn_waiter **best = best_waiter(turns);
    if (*best && standing_is_better((*best)->standing, standing)) {
        grant(turns, best);
        wait_in_line(turns, standing);
    }
    pthread_mutex_unlock(&turns->lock);
}
