#include "server/routes/gallery/gallery_request.h"

#include "server/base/clock.h"
#include "server/base/json.h"
#include "server/http/reply.h"
#include "server/routes/common/call.h"
#include "server/routes/gallery/cross_site.h"

#include <sodium.h>
#include <stdlib.h>

enum {
    MAX_BODY_BYTES = 256 << 10,
    /* A listed demo's code is written out, perhaps escaped, and again in each of its addresses, and
     * the whole is copied as it is printed. */
    REPLY_BYTES_PER_STORED_BYTE = 20,
};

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
    memory_close(&visit->memory);
    free(visit);
}

/* Hashes are compared, so that not even the length of the secret shows in the time taken. */
static bool is_admin_token(const char *secret, struct span token)
{
    char due[HASH_TEXT_SIZE], given[HASH_TEXT_SIZE];
    struct span none = span_of("");
    return sodium_memcmp(demo_hash(due, span_of(secret), none, none),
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
    return visit;
}

/* Returns the visit if `ok`. Otherwise replies with the visit's error and returns NULL. */
static struct visit *admit(struct visit *visit, bool ok)
{
    if (visit && !ok)
        reply_error(visit->exchange, &visit->error);
    return ok ? visit : NULL;
}

static bool check_guess_limit(struct visit *visit)
{
    if (visit->guess == GUESS_OVER_LIMIT)
        visit->error = visit->guess_refusal;
    return visit->guess != GUESS_OVER_LIMIT;
}

/* The guess is counted first and given back if it is right, so that many at once gain nothing. Over
 * the limit the token is not even compared, so no reply can tell the right one from a wrong one. */
static void read_token(struct visit *visit)
{
    const struct service *service = visit->exchange->service;
    struct span credentials = exchange_header(visit->exchange, "Authorization");
    if (span_is_caseless(span_cut(&credentials, ' '), "Bearer"))
        visit->token = span_trim(credentials);
    if (!visit->token.data || !service->settings.admin_token)
        return;
    if (!gallery_spend(&service->gallery, ACTION_GUESS, visit->client, &visit->guess_refusal)) {
        visit->guess = GUESS_OVER_LIMIT;
    } else if (is_admin_token(service->settings.admin_token, visit->token)) {
        visit->is_admin = true;
        gallery_refund(&service->gallery, ACTION_GUESS, visit->client);
    } else {
        visit->guess = GUESS_COUNTED;
    }
}

/* An author's own token is no guess, and works whatever else was sent from that address. */
static void settle_guess(struct visit *visit, struct db *db)
{
    struct demo demo = {0};
    if (store_find(db, visit->id, &demo) && demo_accepts_token(&demo, visit->token)) {
        if (visit->guess == GUESS_COUNTED)
            gallery_refund(&visit->exchange->service->gallery, ACTION_GUESS, visit->client);
        visit->guess = GUESS_NONE;
    }
    demo_free(&demo);
}

static bool check_site(struct visit *visit)
{
    if (!is_cross_site(visit->exchange))
        return true;
    error_set(&visit->error, ERROR_FORBIDDEN, "Pages of other sites may only read the gallery.");
    error_hint(&visit->error, "If this is the gallery's own page, its host must set --public-url.");
    return false;
}

static bool check_writable(struct visit *visit)
{
    if (visit->exchange->service->settings.gallery_mode != GALLERY_READONLY || visit->is_admin)
        return true;
    return check_guess_limit(visit) &&
           error_set(&visit->error, ERROR_FORBIDDEN, "This gallery is read-only.");
}

static bool check_admin(struct visit *visit)
{
    if (visit->is_admin)
        return true;
    return check_guess_limit(visit) &&
           error_set(&visit->error, ERROR_UNAUTHORIZED, "That is not the admin token.");
}

static bool read_body(struct visit *visit)
{
    struct span body = upload_span(&visit->exchange->body);
    if (body.size > MAX_BODY_BYTES)
        return error_set(&visit->error, ERROR_TOO_LARGE,
                         "The body is %zu bytes; the gallery's limit is %d.", body.size,
                         MAX_BODY_BYTES);
    if (!body.size)
        return true;
    if (memory_charge(&visit->memory, json_tree_bytes(body), &visit->error))
        visit->body = json_parse_object(body, &visit->error);
    return visit->body != NULL;
}

struct visit *visit_begin_with_token(struct exchange *exchange)
{
    struct visit *visit = visit_begin(exchange);
    if (visit)
        read_token(visit);
    return visit;
}

/* Another site's page must not use up its visitor's guesses. */
static bool check_site_and_read_token(struct visit *visit)
{
    if (visit->exchange->method != METHOD_GET && !check_site(visit))
        return false;
    read_token(visit);
    return true;
}

struct visit *visit_begin_change(struct exchange *exchange)
{
    struct visit *visit = visit_begin(exchange);
    return admit(visit, visit && check_site_and_read_token(visit) && check_writable(visit) &&
                            read_body(visit));
}

struct visit *visit_begin_as_admin(struct exchange *exchange)
{
    struct visit *visit = visit_begin(exchange);
    return admit(visit, visit && check_site_and_read_token(visit) && check_admin(visit) &&
                            read_body(visit));
}

static size_t page_bytes(const struct demos *page)
{
    size_t bytes = 0;
    for (int i = 0; i < page->count; i++)
        bytes += page->at[i].code.size + page->at[i].params.size;
    return bytes;
}

/* Pages can be fetched faster than they are written out, so those that wait must count. */
static void charge_page(struct visit *visit, struct db *db)
{
    struct error err;
    if (!visit->page.count || memory_charge(&visit->memory, page_bytes(&visit->page), &err))
        return;
    demos_free(&visit->page);
    db_fail(db, &err);
}

static void run_task(struct db_task *db_task, struct db *db, const struct error *why_not)
{
    struct visit *visit = (struct visit *)db_task;
    if (db) {
        (visit->writes ? db_begin_writing : db_begin_reading)(db);
        if (visit->guess != GUESS_NONE)
            settle_guess(visit, db);
        visit->task(visit, db);
        charge_page(visit, db);
    } else {
        visit->error = *why_not;
    }
    visit->failed = !db || !db_finish(db, &visit->error);
    exchange_wake(visit->exchange);
}

static void after_task(struct exchange *exchange)
{
    struct visit *visit = exchange->state;
    /* Over the limit a visitor is anonymous, and is told so wherever a token would have helped. */
    if (visit->failed &&
        (error_is(&visit->error, ERROR_UNAUTHORIZED) || error_is(&visit->error, ERROR_NOT_FOUND)))
        check_guess_limit(visit);
    size_t reply_bytes = REPLY_BYTES_PER_STORED_BYTE * page_bytes(&visit->page);
    if (visit->failed || !exchange_reserve(exchange, reply_bytes, &visit->error))
        reply_error(exchange, &visit->error);
    else
        visit->then(exchange);
}

static void send_task(struct visit *visit, bool writes, visit_task *task, exchange_step *then)
{
    const struct gallery *gallery = &visit->exchange->service->gallery;
    visit->db_task.run = run_task;
    visit->writes = writes;
    visit->task = task;
    visit->then = then;
    exchange_suspend(visit->exchange, after_task);
    db_worker_submit(writes ? gallery->writer : gallery->reader, &visit->db_task);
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
    cJSON_AddStringToObject(json, "version", demo_version((char[HASH_TEXT_SIZE]){0}, demo));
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
