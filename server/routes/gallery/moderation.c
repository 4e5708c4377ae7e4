/* /moderation and /api/moderation. Without an admin token they do not exist. */
#include "server/base/json.h"
#include "server/http/reply.h"
#include "server/request/query.h"
#include "server/routes/common/errors.h"
#include "server/routes/common/page.h"
#include "server/routes/gallery/access.h"
#include "server/routes/gallery/demo_json.h"
#include "server/routes/gallery/handlers.h"

enum { DEFAULT_LIMIT = 48 };

static bool reply_moderation_page(struct call *call, struct error *err)
{
    if (!call->service->settings.admin_token)
        return error_not_found(err, "route");
    struct fields fields = {0};
    buffer_add_string(field(&fields, "title"), "Moderation");
    buffer_add_string(field(&fields, "script"), "moderation.js");
    page_reply(call->exchange, 200, "moderation.html", &fields);
    return true;
}

const struct handler moderation_page_handler = {.reply = reply_moderation_page};

static bool parse_queue(struct call *call, struct error *err)
{
    if (!access_begin_as_admin(call, err))
        return false;
    struct listing *listing = &call->gallery->listing;
    struct buffer status = {0};
    *listing = LISTING(DEFAULT_LIMIT);
    query_find(call->exchange->query, "status", &status);
    bool ok = listing_read(listing, call->exchange->query, err) &&
              listing_choose_status(
                  listing, status.size ? buffer_span(&status) : span_of(STATUS_PENDING), err);
    buffer_free(&status);
    return ok;
}

/* Leaves in `reports` an array for each demo of the page. */
static void load_queue(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    gallery_load_page(call, db);
    gallery->reports = cJSON_CreateArray();
    for (int i = 0; i < gallery->page.count; i++) {
        cJSON *reports = cJSON_CreateArray();
        store_add_reports(db, &gallery->page.at[i], false, reports);
        json_add(gallery->reports, NULL, reports);
    }
}

static bool reply_queue(struct call *call, struct error *err)
{
    (void)err;
    cJSON *json = json_of_page(call, &call->gallery->page), *demo;
    cJSON_ArrayForEach (demo, cJSON_GetObjectItemCaseSensitive(json, "demos"))
        json_add(demo, "reports", cJSON_DetachItemFromArray(call->gallery->reports, 0));
    reply_json(call->exchange, 200, json);
    return true;
}

const struct handler moderation_queue_handler = {
    .parse = parse_queue,
    .load = load_queue,
    .reply = reply_queue,
};

static bool check_verdict(struct call *call, struct error *err)
{
    return span_is(call->captures[1], "approve") || span_is(call->captures[1], "remove") ||
           error_not_found(err, "verdict: it is approve or remove");
}

/* Whether the verdict names a version that is not the demo's. */
static bool is_stale(const struct gallery_request *gallery)
{
    const cJSON *seen = cJSON_GetObjectItemCaseSensitive(gallery->body, "version");
    return seen && !cJSON_IsNull(seen) &&
           !span_is(span_of(cJSON_GetStringValue(seen)),
                    demo_version((char[HASH_TEXT_SIZE]){0}, &gallery->demo));
}

static void store_verdict(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    bool approves = span_is(call->captures[1], "approve");
    if (!store_find(db, buffer_span(&gallery->id), &gallery->demo) ||
        demo_is(&gallery->demo, STATUS_DELETED)) {
        gallery_refuse(db, ERROR_NOT_FOUND, "There is no such demo.");
    } else if (is_stale(gallery)) {
        gallery->reports = cJSON_CreateArray();
        store_add_reports(db, &gallery->demo, false, gallery->reports);
    } else {
        store_set_status(db, &gallery->demo, approves ? STATUS_PUBLIC : STATUS_REMOVED);
    }
}

/* A stale verdict's refusal brings the demo as it is now, for the moderator to look at. */
static bool reply_verdict(struct call *call, struct error *err)
{
    struct gallery_request *gallery = call->gallery;
    if (!is_stale(gallery))
        return call_reply_no_content(call, err);
    struct error stale;
    error_set(&stale, ERROR_STALE_VERSION, "The demo has been edited since. Look at it again.");
    cJSON *json = cJSON_CreateObject(), *demo = json_of_demo(call, &gallery->demo);
    json_add(demo, "reports", gallery->reports);
    gallery->reports = NULL;
    json_add(json, "error", json_of_error(&stale));
    json_add(json, "demo", demo);
    reply_json(call->exchange, status_of_error(&stale), json);
    return true;
}

const struct handler verdict_handler = {
    .parse = access_begin_as_admin,
    .check = check_verdict,
    .store = store_verdict,
    .reply = reply_verdict,
};
