#include "server/gallery/visit.h"

#include "server/clock.h"
#include "server/http/reply.h"
#include "server/json.h"
#include "server/routes/steps.h"

#include <sodium.h>
#include <stdlib.h>

enum { MAX_BODY_BYTES = 256 << 10 };

static void free_visit(void *state)
{
    struct visit *visit = state;
    cJSON_Delete(visit->body);
    cJSON_Delete(visit->reply);
    listing_free(&visit->listing);
    demo_free(&visit->demo);
    demo_free(&visit->other);
    demo_free(&visit->draft);
    demos_free(&visit->page);
    buffer_free(&visit->text);
    free(visit);
}

/* Hashes are compared, so that not even the length of the secret shows in the time taken. */
static bool is_admin_token(const char *secret, struct span token)
{
    char due[HASH_TEXT_SIZE], given[HASH_TEXT_SIZE];
    struct span none = span_of("");
    return secret && token.data &&
           sodium_memcmp(demo_hash(due, span_of(secret), none, none),
                         demo_hash(given, token, none, none), sizeof due) == 0;
}

struct visit *visit_begin(struct exchange *exchange)
{
    struct visit *visit = calloc(1, sizeof *visit);
    if (!visit) {
        struct error err;
        error_out_of_memory(&err);
        reply_error(exchange, &err);
        return NULL;
    }
    exchange->state = visit;
    exchange->free_state = free_visit;
    visit->exchange = exchange;
    visit->id = exchange->captures[0];
    visit->client = address_owner(exchange_client(exchange));
    struct span credentials = exchange_header(exchange, "Authorization");
    if (span_is_caseless(span_cut(&credentials, ' '), "Bearer"))
        visit->token = span_trim(credentials);
    visit->is_admin = is_admin_token(exchange->service->settings.admin_token, visit->token);
    return visit;
}

static bool may_change(struct visit *visit, struct error *err)
{
    const struct exchange *exchange = visit->exchange;
    struct span body = buffer_span(&exchange->body);
    if (exchange->service->settings.gallery_mode == GALLERY_READONLY && !visit->is_admin)
        return error_set(err, ERROR_FORBIDDEN, "This gallery is read-only.");
    /* Visitors are known by their address, so another site could act in their name. */
    if (span_is(exchange_header(exchange, "Sec-Fetch-Site"), "cross-site"))
        return error_set(err, ERROR_FORBIDDEN, "Pages of other sites may only read the gallery.");
    if (body.size > MAX_BODY_BYTES)
        return error_set(err, ERROR_TOO_LARGE, "The body is %zu bytes; the gallery's limit is %d.",
                         body.size, MAX_BODY_BYTES);
    return !body.size || (visit->body = json_parse_object(body, err));
}

struct visit *visit_begin_change(struct exchange *exchange)
{
    struct visit *visit = visit_begin(exchange);
    struct error err;
    if (!visit || may_change(visit, &err))
        return visit;
    reply_error(exchange, &err);
    return NULL;
}

static void run_task(struct errand *errand, struct db *db, const struct error *why_not)
{
    struct visit *visit = (struct visit *)errand;
    if (db) {
        (visit->writes ? db_begin_writing : db_begin_reading)(db);
        visit->task(visit, db);
    } else {
        visit->error = *why_not;
    }
    visit->failed = !db || !db_finish(db, &visit->error);
    exchange_wake(visit->exchange);
}

static void after_task(struct exchange *exchange)
{
    struct visit *visit = exchange->state;
    if (visit->failed)
        reply_error(exchange, &visit->error);
    else
        visit->then(exchange);
}

static void send_task(struct visit *visit, bool writes, visit_task *task, exchange_step *then)
{
    const struct gallery *gallery = &visit->exchange->service->gallery;
    visit->errand.run = run_task;
    visit->writes = writes;
    visit->task = task;
    visit->then = then;
    exchange_suspend(visit->exchange, after_task);
    clerk_send(writes ? gallery->writer : gallery->reader, &visit->errand);
}

void visit_read(struct visit *visit, visit_task *task, exchange_step *then)
{
    send_task(visit, false, task, then);
}

void visit_write(struct visit *visit, visit_task *task, exchange_step *then)
{
    send_task(visit, true, task, then);
}

static void fetch_page(struct visit *visit, struct db *db)
{
    listing_fetch(db, &visit->listing, &visit->page);
}

void visit_list(struct exchange *exchange, int default_limit, exchange_step *then)
{
    struct visit *visit = visit_begin(exchange);
    if (!visit)
        return;
    struct error err;
    visit->listing = LISTING(default_limit);
    if (listing_read(&visit->listing, exchange->query, &err))
        visit_read(visit, fetch_page, then);
    else
        reply_error(exchange, &err);
}

bool visit_refuse(struct db *db, const char *kind, const char *message)
{
    struct error err;
    error_set(&err, kind, "%s", message);
    db_fail(db, &err);
    return false;
}

bool visit_find_public(struct visit *visit, struct db *db)
{
    return (store_find(db, visit->id, &visit->demo) && demo_is(&visit->demo, STATUS_PUBLIC)) ||
           visit_refuse(db, ERROR_NOT_FOUND, "There is no such demo.");
}

void visit_find_parent(struct visit *visit, struct db *db)
{
    if (!store_find(db, buffer_span(&visit->demo.parent), &visit->other) ||
        !demo_is(&visit->other, STATUS_PUBLIC))
        demo_free(&visit->other);
}

bool visit_spend(struct visit *visit, enum gallery_action action)
{
    struct error err;
    if (visit->is_admin ||
        gallery_spend(&visit->exchange->service->gallery, action, visit->client, &err))
        return true;
    reply_error(visit->exchange, &err);
    return false;
}

struct span visit_visitor(const struct visit *visit, char hash[HASH_TEXT_SIZE])
{
    struct span address = {(const char *)visit->client.bytes, sizeof visit->client.bytes};
    return span_of(demo_hash(hash, span_of("visitor"), buffer_span(&visit->demo.salt), address));
}

cJSON *json_of_demo(const struct exchange *exchange, const struct demo *demo)
{
    cJSON *json = cJSON_CreateObject();
    json_add_text(json, "id", buffer_span(&demo->id));
    json_add_text(json, "status", buffer_span(&demo->status));
    json_add_text(json, "title", buffer_span(&demo->title));
    json_add_text(json, "author", buffer_span(&demo->author));
    json_add_text(json, "lang", buffer_span(&demo->lang));
    json_add_text(json, "code", buffer_span(&demo->code));
    cJSON_AddNumberToObject(json, "size", (double)demo->size);
    cJSON_AddNumberToObject(json, "likes", (double)demo->likes);
    cJSON_AddStringToObject(json, "created",
                            timestamp_of(demo->created, (char[TIMESTAMP_SIZE]){0}));

    struct buffer page = {0};
    struct request *request = demo_request(demo, &(struct error){0});
    cJSON *urls = request ? json_of_urls(exchange, request) : cJSON_CreateObject();
    exchange_add_origin(exchange, &page);
    buffer_printf(&page, "/d/%s", buffer_span(&demo->id).data);
    json_add_text(urls, "page", buffer_span(&page));
    json_add(json, "params", request ? json_of_params(request) : cJSON_CreateObject());
    json_add(json, "urls", urls);
    request_release(request);
    buffer_free(&page);
    return json;
}

cJSON *json_of_page(const struct exchange *exchange, const struct demos *page)
{
    cJSON *json = cJSON_CreateObject(), *list = cJSON_AddArrayToObject(json, "demos");
    for (int i = 0; i < page->count; i++)
        json_add(list, NULL, json_of_demo(exchange, &page->at[i]));
    struct buffer cursor = {0};
    listing_add_cursor(&cursor, page);
    json_add(json, "next", cursor.size ? json_text(buffer_span(&cursor)) : cJSON_CreateNull());
    buffer_free(&cursor);
    return json;
}
