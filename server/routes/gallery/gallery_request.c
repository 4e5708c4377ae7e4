#include "server/routes/gallery/gallery_request.h"

#include "server/base/error_kinds.h"
#include "server/routes/gallery/access.h"

#include <assert.h>
#include <stddef.h>
#include <stdlib.h>

/* A listed demo's code is written out, perhaps escaped, and again in each of its addresses, and the
 * whole is copied as it is printed. */
enum { REPLY_BYTES_PER_STORED_BYTE = 20 };

bool gallery_request_begin(struct call *call, struct error *err)
{
    assert(!call->gallery);
    struct gallery_request *gallery = calloc(1, sizeof *gallery);
    if (!gallery)
        return error_out_of_memory(err);
    call->gallery = gallery;
    gallery->call = call;
    gallery->client = address_owner(exchange_client(call->exchange));
    buffer_add_span(&gallery->id, call->captures[0]);
    return !gallery->id.failed || error_out_of_memory(err);
}

bool gallery_request_begin_listing(struct call *call, int default_limit, struct error *err)
{
    if (!gallery_request_begin(call, err))
        return false;
    call->gallery->listing = LISTING(default_limit);
    return listing_read(&call->gallery->listing, call->exchange->query, err);
}

void gallery_request_free(struct gallery_request *gallery)
{
    if (!gallery)
        return;
    buffer_free(&gallery->id);
    cJSON_Delete(gallery->body);
    listing_free(&gallery->listing);
    demo_free(&gallery->draft);
    buffer_free(&gallery->reason);
    demo_free(&gallery->demo);
    demo_free(&gallery->parent);
    demos_free(&gallery->page);
    cJSON_Delete(gallery->reports);
    buffer_free(&gallery->edit_token);
    memory_close(&gallery->memory);
    free(gallery);
}

static size_t page_bytes(const struct demos *page)
{
    size_t bytes = 0;
    for (int i = 0; i < page->count; i++)
        bytes += page->at[i].code.size + page->at[i].params.size;
    return bytes;
}

/* Pages can be fetched faster than they are written out, so those that wait must count. */
static void charge_page(struct gallery_request *gallery, struct db *db)
{
    struct error err;
    if (!gallery->page.count || memory_charge(&gallery->memory, page_bytes(&gallery->page), &err))
        return;
    demos_free(&gallery->page);
    db_fail(db, &err);
}

static bool run_transaction(struct gallery_request *gallery, struct db *db)
{
    if (gallery->db_use == DB_WRITE)
        db_begin_writing(db);
    else
        db_begin_reading(db);
    access_recognise_edit_token(gallery->call, db);
    gallery->db_step(gallery->call, db);
    charge_page(gallery, db);
    return db_finish(db, &gallery->error);
}

static void run_task(struct db_task *task, struct db *db, const struct error *why_not)
{
    struct gallery_request *gallery =
        (void *)((char *)task - offsetof(struct gallery_request, task));
    if (!db)
        gallery->error = *why_not;
    gallery->failed = !db || !run_transaction(gallery, db);
    exchange_wake(gallery->call->exchange);
}

void gallery_request_submit(struct call *call, call_db_step *step, enum db_use use)
{
    const struct gallery *shared = &call->service->gallery;
    struct gallery_request *gallery = call->gallery;
    gallery->task.run = run_task;
    gallery->db_step = step;
    gallery->db_use = use;
    exchange_suspend(call->exchange);
    db_worker_submit(use == DB_WRITE ? shared->writer : shared->reader, &gallery->task);
}

bool gallery_request_collect(struct call *call, struct error *err)
{
    const struct gallery_request *gallery = call->gallery;
    if (!gallery->failed)
        return exchange_reserve(call->exchange,
                                REPLY_BYTES_PER_STORED_BYTE * page_bytes(&gallery->page), err);
    *err = gallery->error;
    if (error_is(err, ERROR_UNAUTHORIZED) || error_is(err, ERROR_NOT_FOUND))
        access_explain_ignored_token(gallery, err);
    return false;
}

void gallery_load_page(struct call *call, struct db *db)
{
    listing_fetch(db, &call->gallery->listing, &call->gallery->page);
}

bool gallery_refuse(struct db *db, const char *kind, const char *message)
{
    struct error err;
    error_set(&err, kind, "%s", message);
    db_fail(db, &err);
    return false;
}

bool gallery_find_public(struct gallery_request *gallery, struct db *db)
{
    if (store_find(db, buffer_span(&gallery->id), &gallery->demo) &&
        demo_is(&gallery->demo, STATUS_PUBLIC))
        return true;
    return gallery_refuse(db, ERROR_NOT_FOUND, "There is no such demo.");
}

void gallery_find_parent(struct gallery_request *gallery, struct db *db)
{
    if (!store_find(db, buffer_span(&gallery->demo.parent), &gallery->parent) ||
        !demo_is(&gallery->parent, STATUS_PUBLIC))
        demo_free(&gallery->parent);
}

struct span gallery_visitor(const struct gallery_request *gallery, char hash[HASH_TEXT_SIZE])
{
    struct span address = {(const char *)gallery->client.bytes, sizeof gallery->client.bytes};
    return span_of(demo_hash(hash, span_of("visitor"), buffer_span(&gallery->demo.salt), address));
}

void gallery_load_public(struct call *call, struct db *db)
{
    gallery_find_public(call->gallery, db);
}
