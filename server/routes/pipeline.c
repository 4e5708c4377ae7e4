/* A request is a state machine: run_step() lists its steps, and a route's handler supplies those
 * that it needs (see common/call.h).
 *
 * All of this runs on an HTTP thread, which must not block. A step that needs the database or a
 * render suspends the exchange and hands the work to another thread. When that wakes the exchange,
 * run() is called again and goes on with the next step, which collects the outcome. */
#include "server/routes/pipeline.h"

#include "server/routes/common/demo_link.h"
#include "server/routes/common/errors.h"
#include "server/routes/gallery/gallery_request.h"
#include "server/routes/routes.h"

#include <assert.h>
#include <stdlib.h>

/* A hit in the memory cache goes straight on. A miss waits for the scheduler, which tries the disk
 * cache and then renders. */
static bool start_render(struct call *call, struct error *err)
{
    struct exchange *exchange = call->exchange;
    assert(call->request && !call->result);
    if (call->handler->render == RENDER_DESCRIPTION)
        call->request->options.format = NULL;
    struct key key = request_key(call->request);
    call->result = cache_get(call->service->cache, &key);
    if (call->result) {
        exchange->cache = CACHE_HIT;
        return true;
    }
    if (!request_charge(call->request, err))
        return false;
    exchange_suspend(exchange);
    scheduler_submit(call->service->scheduler, call->request, &key, exchange_client(exchange),
                     &exchange->connection->waiter);
    return true;
}

static bool finish_render(struct call *call, struct error *err)
{
    struct waiter *waiter = &call->exchange->connection->waiter;
    if (!call->result && !waiter->result) {
        *err = waiter->error; /* It was refused, or dismissed while it waited. */
        return false;
    }
    if (!call->result) {
        call->result = waiter->result;
        call->exchange->cache = waiter->was_cached ? CACHE_HIT : CACHE_MISS;
        waiter->result = NULL;
    }
    const struct error *failure = call->result->error;
    if (!failure || (call->handler->shows_failed_programs && !failure->retry_after_s))
        return true;
    *err = *failure;
    return false;
}

static bool run_step(struct call *call, struct error *err)
{
    const struct handler *handler = call->handler;
    switch (call->step) {
    case STEP_ROUTE:
        return routes_choose_handler(call, err);
    case STEP_PARSE:
        return !handler->parse || handler->parse(call, err);
    case STEP_LOAD:
        if (handler->load)
            gallery_request_submit(call, handler->load, DB_READ);
        return true;
    case STEP_LOADED:
        return !handler->load || gallery_request_collect(call, err);
    case STEP_PLAN:
        return !handler->plan || handler->plan(call, err);
    case STEP_RENDER:
        return handler->render == RENDER_NOTHING || start_render(call, err);
    case STEP_RENDERED:
        return handler->render == RENDER_NOTHING || finish_render(call, err);
    case STEP_CHECK:
        return !handler->check || handler->check(call, err);
    case STEP_STORE:
        if (handler->store)
            gallery_request_submit(call, handler->store, DB_WRITE);
        return true;
    case STEP_STORED:
        return !handler->store || gallery_request_collect(call, err);
    case STEP_REPLY:
        return handler->reply(call, err);
    }
    abort(); /* The reply step made no reply. */
}

/* An error card is a picture like any other, so the call goes back to render it. Returns false if
 * no card is wanted. A temporary error, one with Retry-After, never gets one, since cards are
 * cached. */
static bool switch_to_error_card(struct call *call, const struct error *err)
{
    if (!call->handler || !call->handler->draws_error_cards || !call->request ||
        call->request->on_error != ON_ERROR_IMAGE || err->retry_after_s)
        return false;
    struct request *card = request_for_card(call->request, err);
    if (!card)
        return false;
    request_release(call->request);
    result_release(call->result);
    call->request = card;
    call->result = NULL;
    call->card_kind = err->kind;
    call->step = STEP_RENDER;
    return true;
}

static void fail(struct call *call, const struct error *err)
{
    if (switch_to_error_card(call, err))
        return;
    if (call->handler && call->handler->reply_error)
        call->handler->reply_error(call, err);
    else
        call_reply_error(call, err);
}

/* The request's code is left out, since that could make the answer too large in its turn. */
static void answer_refusal(struct call *call)
{
    request_release(call->request);
    call->request = NULL;
    call->exchange->is_refused = false;
    call_reply_error(call, &call->exchange->refusal);
}

static void run(void *service, struct exchange *exchange)
{
    if (!exchange->call) {
        exchange->call = calloc(1, sizeof *exchange->call);
        if (!exchange->call)
            return; /* With no reply, the connection is closed. */
        *exchange->call = (struct call){.exchange = exchange, .service = service};
    }
    struct call *call = exchange->call;
    while (!exchange->status && !exchange->is_suspended) {
        const struct handler *handler = call->handler;
        struct error err;
        /* Even a refused request is routed first, which decides who may read the answer. */
        if (exchange->is_refused && call->step != STEP_ROUTE)
            answer_refusal(call);
        else if (demo_link_collect(call, &err) && run_step(call, &err))
            call->step++;
        else if (demo_link_load(call))
            call->handler = handler; /* The step will run again, as it was. */
        else
            fail(call, &err);
    }
}

static void release(struct call *call)
{
    demo_link_free(call->demo_link);
    gallery_request_free(call->gallery);
    request_release(call->request);
    result_release(call->result);
    free(call);
}

static void refuse_work(void *service)
{
    service_refuse_work(service);
}

struct daemon_handler pipeline_handler(struct service *service)
{
    return (struct daemon_handler){service, run, release, refuse_work};
}
