/* /moderation and /api/moderation. Without an admin token they do not exist. */
#include "server/base/json.h"
#include "server/http/reply.h"
#include "server/request/query.h"
#include "server/routes/common/page.h"
#include "server/routes/gallery/gallery_request.h"
#include "server/routes/routes.h"

#define ERROR_STALE_VERSION "stale_version"

enum { DEFAULT_LIMIT = 48 };

static bool is_open(struct exchange *exchange)
{
    if (!exchange->service->settings.admin_token)
        reply_not_found(exchange, "route");
    return exchange->service->settings.admin_token;
}

void route_moderation_page(struct exchange *exchange)
{
    if (!is_open(exchange))
        return;
    struct fields fields = {0};
    buffer_add_string(field(&fields, "title"), "Moderation");
    buffer_add_string(field(&fields, "script"), "moderation.js");
    page_reply(exchange, "moderation.html", &fields);
}

static void fetch_queue(struct visit *visit, struct db *db)
{
    listing_fetch(db, &visit->listing, &visit->page);
    visit->reply = cJSON_CreateArray();
    for (int i = 0; i < visit->page.count; i++) {
        cJSON *reports = cJSON_CreateArray();
        store_add_reports(db, &visit->page.at[i], false, reports);
        json_add(visit->reply, NULL, reports);
    }
}

static void send_queue(struct exchange *exchange)
{
    struct visit *visit = exchange->state;
    cJSON *json = json_of_page(exchange, &visit->page), *demo;
    cJSON_ArrayForEach (demo, cJSON_GetObjectItemCaseSensitive(json, "demos"))
        json_add(demo, "reports", cJSON_DetachItemFromArray(visit->reply, 0));
    reply_json(exchange, 200, json);
}

void route_moderation_queue(struct exchange *exchange)
{
    struct visit *visit = is_open(exchange) ? visit_begin_as_admin(exchange) : NULL;
    if (!visit)
        return;
    struct error err;
    visit->listing = LISTING(DEFAULT_LIMIT);
    query_find(exchange->query, "status", &visit->text);
    if (listing_read(&visit->listing, exchange->query, &err) &&
        listing_choose_status(
            &visit->listing, visit->text.size ? buffer_span(&visit->text) : span_of(STATUS_PENDING),
            &err))
        visit_read(visit, fetch_queue, send_queue);
    else
        reply_error(exchange, &err);
}

/* Whether the verdict names a version that is not the demo's. */
static bool is_stale(const struct visit *visit)
{
    const cJSON *seen = cJSON_GetObjectItemCaseSensitive(visit->body, "version");
    return seen && !cJSON_IsNull(seen) &&
           !span_is(span_of(cJSON_GetStringValue(seen)),
                    demo_version((char[HASH_TEXT_SIZE]){0}, &visit->demo));
}

static void apply_verdict(struct visit *visit, struct db *db)
{
    bool approves = span_is(visit->exchange->captures[1], "approve");
    if (!store_find(db, visit->id, &visit->demo) || demo_is(&visit->demo, STATUS_DELETED)) {
        visit_refuse(db, ERROR_NOT_FOUND, "There is no such demo.");
    } else if (is_stale(visit)) {
        visit->reply = cJSON_CreateArray();
        store_add_reports(db, &visit->demo, false, visit->reply);
    } else {
        store_set_status(db, &visit->demo, approves ? STATUS_PUBLIC : STATUS_REMOVED);
    }
}

/* A refusal brings the demo as it is now, for the moderator to look at. */
static void send_verdict(struct exchange *exchange)
{
    struct visit *visit = exchange->state;
    if (!is_stale(visit)) {
        reply_no_content(exchange);
        return;
    }
    struct error err;
    error_set(&err, ERROR_STALE_VERSION, "The demo has been edited since. Look at it again.");
    cJSON *json = cJSON_CreateObject(), *demo = json_of_demo(exchange, &visit->demo);
    json_add(demo, "reports", visit->reply);
    visit->reply = NULL;
    json_add(json, "error", json_of_error(&err));
    json_add(json, "demo", demo);
    reply_json(exchange, 409, json);
}

void route_moderation_verdict(struct exchange *exchange)
{
    struct visit *visit = is_open(exchange) ? visit_begin_as_admin(exchange) : NULL;
    if (!visit)
        return;
    if (span_is(exchange->captures[1], "approve") || span_is(exchange->captures[1], "remove"))
        visit_write(visit, apply_verdict, send_verdict);
    else
        reply_not_found(exchange, "verdict: it is approve or remove");
}
