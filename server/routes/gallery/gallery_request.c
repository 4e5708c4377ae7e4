#include "server/routes/gallery/gallery_request.h"

#include "server/base/error_kinds.h"
#include "server/gallery/senders.h"
#include "server/http/reply.h"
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
    return gallery_request_begin(call, err) && gallery_read_paging(call, default_limit, err);
}

bool gallery_read_paging(struct call *call, int default_limit, struct error *err)
{
    call->gallery->listing = LISTING(default_limit);
    return listing_read(&call->gallery->listing, call->exchange->query, err);
}

bool gallery_reply_answer(struct call *call, struct error *err)
{
    (void)err;
    reply_json(call->exchange, 200, call->gallery->answer);
    call->gallery->answer = NULL;
    return true;
}

void gallery_request_free(struct gallery_request *gallery)
{
    if (!gallery)
        return;
    buffer_free(&gallery->id);
    cJSON_Delete(gallery->body);
    listing_free(&gallery->listing);
    demo_free(&gallery->draft);
    buffer_free(&gallery->text);
    demo_free(&gallery->demo);
    demo_free(&gallery->parent);
    demos_free(&gallery->page);
    demos_free(&gallery->featured);
    demos_free(&gallery->hot);
    demos_free(&gallery->versions);
    comments_free(&gallery->comments);
    author_free(&gallery->author);
    author_free(&gallery->subject);
    buffer_free(&gallery->tags);
    cJSON_Delete(gallery->answer);
    buffer_free(&gallery->new_secret);
    memory_close(&gallery->memory);
    free(gallery);
}

static size_t bytes_of(const struct demos *list)
{
    size_t bytes = 0;
    for (int i = 0; i < list->count; i++) {
        const struct demo *demo = &list->at[i];
        bytes += demo->code.size + demo->params.size + demo->layout.size + demo->description.size;
    }
    return bytes;
}

static size_t listed_bytes(const struct gallery_request *gallery)
{
    size_t bytes = bytes_of(&gallery->page) + bytes_of(&gallery->featured) +
                   bytes_of(&gallery->hot) + bytes_of(&gallery->versions);
    for (int i = 0; i < gallery->comments.count; i++)
        bytes += gallery->comments.at[i].text.size;
    return bytes;
}

/* Pages can be fetched faster than they are written out, so those that wait must count. */
static void charge_lists(struct gallery_request *gallery, struct db *db)
{
    struct error err;
    size_t bytes = listed_bytes(gallery);
    if (!bytes || memory_charge(&gallery->memory, bytes, &err))
        return;
    demos_free(&gallery->page);
    db_fail(db, &err);
}

static bool run_transaction(struct gallery_request *gallery, struct db *db)
{
    if (gallery->db_use == DB_WRITE) {
        db_begin_writing(db);
        senders_expire(db);
    } else {
        db_begin_reading(db);
    }
    access_recognise_client(gallery->call, db);
    if (!db->failed)
        gallery->db_step(gallery->call, db);
    charge_lists(gallery, db);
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
        return exchange_reserve(call->exchange, REPLY_BYTES_PER_STORED_BYTE * listed_bytes(gallery),
                                err);
    *err = gallery->error;
    if (error_is(err, ERROR_UNAUTHORIZED) || error_is(err, ERROR_NOT_FOUND))
        access_explain_ignored_token(gallery, err);
    return false;
}

void gallery_load_page(struct call *call, struct db *db)
{
    listing_fetch(db, &call->gallery->listing, &call->gallery->page);
}

bool gallery_find_public(struct gallery_request *gallery, struct db *db)
{
    if (store_find(db, buffer_span(&gallery->id), &gallery->demo) &&
        demo_is(&gallery->demo, STATUS_PUBLIC))
        return true;
    return db_refuse(db, ERROR_NOT_FOUND, "There is no such demo.");
}

static bool is_owner(const struct gallery_request *gallery)
{
    return gallery->author.id.size &&
           span_equals(buffer_span(&gallery->author.id), buffer_span(&gallery->demo.owner));
}

bool gallery_may_edit(const struct gallery_request *gallery)
{
    return gallery->is_admin || is_owner(gallery) ||
           demo_accepts_token(&gallery->demo, gallery->token);
}

static bool may_see(const struct gallery_request *gallery)
{
    if (demo_is(&gallery->demo, STATUS_PENDING))
        return gallery_may_edit(gallery);
    if (demo_is(&gallery->demo, STATUS_REMOVED))
        return gallery->is_admin || is_owner(gallery);
    return demo_is(&gallery->demo, STATUS_PUBLIC);
}

bool gallery_find_visible(struct gallery_request *gallery, struct db *db)
{
    demo_free(&gallery->demo);
    if (store_find(db, buffer_span(&gallery->id), &gallery->demo) && may_see(gallery))
        return true;
    return db_refuse(db, ERROR_NOT_FOUND, "There is no such demo.");
}

const char *gallery_new_status(const struct call *call)
{
    bool is_moderated = call->service->settings.gallery_mode == GALLERY_MODERATED;
    return is_moderated && !call->gallery->is_admin ? STATUS_PENDING : STATUS_PUBLIC;
}

void gallery_identify_sender(const struct gallery_request *gallery, struct db *db,
                             struct buffer *out)
{
    if (!gallery->is_admin)
        senders_identify(db, gallery->client, out);
}

void gallery_save_edit(struct call *call, struct db *db, enum edit_extent extent)
{
    struct gallery_request *gallery = call->gallery;
    struct demo *demo = &gallery->demo;
    if (extent != EDITED_OWNER && span_is(span_of(gallery_new_status(call)), STATUS_PENDING))
        buffer_set(&demo->status, span_of(STATUS_PENDING));
    else if (extent == EDITED_CARD && !gallery->is_admin)
        demo->featured = 0; /* It is no longer what the moderator chose. */
    demo_mark_edited(demo);
    gallery_identify_sender(gallery, db, &demo->sender);
    store_save(db, demo);
    store_limit_front_page(db, demo);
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
    return span_of(
        hash_of_texts(hash, span_of("visitor"), buffer_span(&gallery->demo.salt), address));
}

void gallery_load_public(struct call *call, struct db *db)
{
    gallery_find_public(call->gallery, db);
}
