#include "server/routes/common/demo_link.h"

#include "server/gallery/db_worker.h"
#include "server/gallery/store.h"
#include "server/request/link.h"

#include <stdlib.h>

struct demo_link {
    struct buffer id;
    struct exchange *exchange;
    enum { LINK_FOUND, LINK_SUBMITTED, LINK_COLLECTED } progress;
    struct demo demo; /* Its `number` is 0 if there is none. */
    struct db_task task;
    bool failed;
    struct error error;
};

static bool is_our_host(const struct exchange *exchange, struct span host)
{
    struct buffer origin = {0};
    struct span ours;
    exchange_add_origin(exchange, &origin);
    link_demo_id(buffer_span(&origin), &ours);
    bool same = span_equals(host, ours) || span_equals(host, exchange->host);
    buffer_free(&origin);
    return same;
}

bool demo_link_resolve(struct call *call, struct arguments *arguments)
{
    unsigned guesses = 0;
    struct span text = request_find_link(arguments, &guesses), host = {0};
    struct span id = text.data ? link_demo_id(text, &host) : text;
    if (!text.data || !is_our_host(call->exchange, host))
        return true;
    if (!id.data) { /* Our own links name no language for the default one. */
        arguments_drop(arguments, PARAM_LANG);
        return true;
    }
    if (!call->demo_link) {
        call->demo_link = calloc(1, sizeof *call->demo_link);
        if (call->demo_link)
            buffer_add_span(&call->demo_link->id, id);
        return false;
    }
    const struct demo *demo = &call->demo_link->demo;
    if (!demo->number || !demo_is(demo, STATUS_PUBLIC))
        return false;
    arguments_drop(arguments, PARAM_CODE);
    arguments_drop(arguments, PARAM_LINK);
    arguments_drop(arguments, PARAM_LANG);
    arguments->guesses = guesses;
    demo_offer_program(demo, arguments);
    return true;
}

static void find_demo(struct db_task *task, struct db *db, const struct error *why_not)
{
    struct demo_link *link = (void *)((char *)task - offsetof(struct demo_link, task));
    if (db) {
        db_begin_reading(db);
        store_find(db, buffer_span(&link->id), &link->demo);
        link->failed = !db_finish(db, &link->error);
    } else {
        link->failed = true;
        link->error = *why_not;
    }
    exchange_wake(link->exchange);
}

bool demo_link_load(struct call *call)
{
    struct demo_link *link = call->demo_link;
    if (!link || link->progress != LINK_FOUND)
        return false;
    request_release(call->request);
    call->request = NULL;
    link->progress = LINK_SUBMITTED;
    link->exchange = call->exchange;
    link->task.run = find_demo;
    exchange_suspend(call->exchange);
    db_worker_submit(call->service->gallery.reader, &link->task);
    return true;
}

bool demo_link_collect(struct call *call, struct error *err)
{
    struct demo_link *link = call->demo_link;
    if (!link || link->progress != LINK_SUBMITTED)
        return true;
    link->progress = LINK_COLLECTED;
    if (link->failed)
        *err = link->error;
    return !link->failed;
}

void demo_link_free(struct demo_link *link)
{
    if (!link)
        return;
    buffer_free(&link->id);
    demo_free(&link->demo);
    free(link);
}
