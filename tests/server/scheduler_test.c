/* A language whose renders end when the test says so, in place of races against real ones. */
#include "server/jobs/scheduler.h"
#include "tests/support/unit.h"

#include <semaphore.h>
#include <sodium.h>

static sem_t opened, woken;
static atomic_int opens;
static atomic_bool may_end;

/* Seed 0 ends at once. Any other works until it may end or is stopped. */
static struct drawing *open_program(const struct program *program, struct render_context *ctx,
                                    struct error *err)
{
    opens++;
    sem_post(&opened);
    while (program->seed && !may_end)
        if (!render_checkpoint(ctx, err))
            return NULL;
    error_set(err, ERROR_HALT, "done");
    return NULL;
}

static const struct language blocking = {.name = "blocking", .open = open_program};
static struct cache *cache;
static struct scheduler *scheduler;

static void on_wake(void *context)
{
    sem_post(context);
}

static void start(void)
{
    assert_true(sodium_init() >= 0);
    sem_init(&opened, 0, 0);
    sem_init(&woken, 0, 0);
    opens = 0;
    may_end = false;
    cache = cache_new(1 << 20);
    scheduler = scheduler_new(1, cache, NULL, NULL);
}

static void submit(struct waiter *waiter, int seed)
{
    struct request *request = request_new();
    request->program = (struct program){.language = &blocking, .seed = seed};
    *waiter = (struct waiter){.wake = on_wake, .context = &woken};
    scheduler_submit(scheduler, request, &(struct key){{(uint8_t)seed}}, (struct address){0},
                     waiter);
    request_release(request);
}

static void finish(struct waiter *waiters, int count)
{
    scheduler_free(scheduler);
    cache_free(cache);
    for (int i = 0; i < count; i++)
        result_release(waiters[i].result);
}

TEST(identical_requests_share_a_render_that_outlives_its_first_waiter)
{
    struct waiter waiters[3];
    start();
    for (int i = 0; i < 3; i++)
        submit(&waiters[i], 1);
    scheduler_dismiss(scheduler, &waiters[0], &(struct error){.kind = "gone"});
    may_end = true;
    for (int i = 0; i < 3; i++)
        sem_wait(&woken);
    assert_int_equal(opens, 1);
    assert_string_equal(waiters[0].error.kind, "gone");
    assert_ptr_equal(waiters[1].result, waiters[2].result);
    assert_string_equal(waiters[1].result->error->kind, ERROR_HALT);
    finish(waiters, 3);
}

TEST(a_small_render_overtakes_a_long_one_on_a_single_core)
{
    struct waiter waiters[2];
    start();
    submit(&waiters[0], 1);
    sem_wait(&opened);
    submit(&waiters[1], 0);
    sem_wait(&woken);
    assert_non_null(waiters[1].result);
    finish(waiters, 2);
}

TEST(an_abandoned_render_stops_and_is_not_cached)
{
    struct waiter waiter;
    start();
    submit(&waiter, 1);
    sem_wait(&opened);
    scheduler_dismiss(scheduler, &waiter, &(struct error){.kind = "gone"});
    scheduler_free(scheduler); /* This would never return if the render went on. */
    assert_int_equal(cache_bytes(cache), 0);
    cache_free(cache);
}

TEST(one_render_past_the_limit_is_refused)
{
    static struct waiter waiters[SCHEDULER_MAX_JOBS + 1];
    start();
    for (int i = 0; i < COUNT_OF(waiters); i++)
        submit(&waiters[i], 1 + i);
    assert_int_equal(scheduler_totals(scheduler).jobs, SCHEDULER_MAX_JOBS);
    assert_string_equal(waiters[SCHEDULER_MAX_JOBS].error.kind, ERROR_OVERLOADED);
    assert_true(waiters[SCHEDULER_MAX_JOBS].error.retry_after_s > 0);
    finish(waiters, COUNT_OF(waiters));
}

MAIN(RUN(identical_requests_share_a_render_that_outlives_its_first_waiter),
     RUN(a_small_render_overtakes_a_long_one_on_a_single_core),
     RUN(an_abandoned_render_stops_and_is_not_cached), RUN(one_render_past_the_limit_is_refused))
