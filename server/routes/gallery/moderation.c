/* /moderation and /api/moderation. Without an admin token they do not exist. */
#include "server/gallery/moderation.h"
#include "core/base/text.h"
#include "server/base/json.h"
#include "server/gallery/reports.h"
#include "server/http/reply.h"
#include "server/request/query.h"
#include "server/routes/common/errors.h"
#include "server/routes/common/page.h"
#include "server/routes/gallery/access.h"
#include "server/routes/gallery/demo_json.h"
#include "server/routes/gallery/handlers.h"

enum { DEFAULT_LIMIT = 48, MAX_BULK = 500 };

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
    query_find(call->exchange->query, "status", &status);
    bool ok = gallery_read_paging(call, DEFAULT_LIMIT, err) &&
              listing_choose_status(
                  listing, status.size ? buffer_span(&status) : span_of(STATUS_PENDING), err);
    buffer_free(&status);
    return ok;
}

/* Both of these leave in `answer` an array of reports for each item of the page. */

static void load_demo_queue(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    gallery_load_page(call, db);
    gallery->answer = cJSON_CreateArray();
    for (int i = 0; i < gallery->page.count; i++)
        json_add(gallery->answer, NULL,
                 reports_to_json(db, ON_DEMO, gallery->page.at[i].number, false));
}

static void load_comment_queue(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    const struct listing *listing = &gallery->listing;
    comments_fetch_queue(db, listing->status, listing->reported, listing->below, listing->limit,
                         &gallery->comments);
    gallery->answer = cJSON_CreateArray();
    for (int i = 0; i < gallery->comments.count; i++)
        json_add(gallery->answer, NULL,
                 reports_to_json(db, ON_COMMENT, gallery->comments.at[i].number, false));
}

static bool reply_queue(struct call *call, struct error *err)
{
    (void)err;
    const struct gallery_request *gallery = call->gallery;
    cJSON *json = gallery->comments.at ? json_of_comments(&gallery->comments)
                                       : json_of_page(call, &gallery->page),
          *item;
    cJSON_ArrayForEach (
        item, cJSON_GetObjectItemCaseSensitive(json, gallery->comments.at ? "comments" : "demos"))
        json_add(item, "reports", cJSON_DetachItemFromArray(gallery->answer, 0));
    reply_json(call->exchange, 200, json);
    return true;
}

const struct handler demo_queue_handler = {
    .parse = parse_queue, .load = load_demo_queue, .reply = reply_queue};
const struct handler comment_queue_handler = {
    .parse = parse_queue, .load = load_comment_queue, .reply = reply_queue};

static void load_summary(struct call *call, struct db *db)
{
    call->gallery->answer = moderation_summary(db);
}

const struct handler summary_handler = {
    .parse = access_begin_as_admin, .load = load_summary, .reply = gallery_reply_answer};

#define VERDICTS "approve, remove, ban, unban, feature or unfeature"

static bool check_verdict(struct call *call, struct error *err)
{
    return verdict_find(call->captures[1]) < VERDICT_COUNT ||
           error_not_found(err, "verdict: it is " VERDICTS);
}

/* Absent if it names none. One that is no string matches no demo. */
static struct span version_seen(const cJSON *object)
{
    const cJSON *seen = cJSON_GetObjectItemCaseSensitive(object, "version");
    if (!seen || cJSON_IsNull(seen))
        return (struct span){0};
    return span_of(cJSON_IsString(seen) ? seen->valuestring : "");
}

/* A stale verdict leaves its error in `answer`, with the demo as it is now in `demo`. */
static void store_verdict(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    struct action action = {.verdict = verdict_find(call->captures[1])};
    struct error err;
    if (moderation_judge(db, &action, buffer_span(&gallery->id), version_seen(gallery->body), &err))
        return;
    if (!error_is(&err, ERROR_STALE_VERSION) ||
        !store_find(db, buffer_span(&gallery->id), &gallery->demo)) {
        db_fail(db, &err);
        return;
    }
    gallery->answer = cJSON_CreateObject();
    json_add(gallery->answer, "error", json_of_error(&err));
    json_add(gallery->answer, "reports", reports_to_json(db, ON_DEMO, gallery->demo.number, false));
}

static bool reply_verdict(struct call *call, struct error *err)
{
    struct gallery_request *gallery = call->gallery;
    if (!gallery->demo.number)
        return call_reply_no_content(call, err);
    cJSON *demo = json_of_demo(call, &gallery->demo);
    json_add(demo, "reports", cJSON_DetachItemFromObjectCaseSensitive(gallery->answer, "reports"));
    json_add(gallery->answer, "demo", demo);
    reply_json(call->exchange, status_of_error(&(struct error){.kind = ERROR_STALE_VERSION}),
               gallery->answer);
    gallery->answer = NULL;
    return true;
}

const struct handler verdict_handler = {
    .parse = access_begin_as_admin,
    .check = check_verdict,
    .store = store_verdict,
    .reply = reply_verdict,
};

static bool check_bulk(struct call *call, struct error *err)
{
    const cJSON *body = call->gallery->body,
                *items = cJSON_GetObjectItemCaseSensitive(body, "items");
    if (verdict_find(json_get_text(body, "verdict")) == VERDICT_COUNT)
        return error_bad_parameter(err, "verdict", "verdict must be " VERDICTS ".");
    return (cJSON_IsArray(items) && cJSON_GetArraySize(items) <= MAX_BULK) ||
           error_bad_parameter(err, "items",
                               "items must be a list of up to %d objects, each with an id.",
                               MAX_BULK);
}

/* One item's refusal does not stop the rest. */
static void store_bulk(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    struct action action = {.verdict = verdict_find(json_get_text(gallery->body, "verdict"))};
    gallery->answer = cJSON_CreateObject();
    cJSON *refused = cJSON_AddArrayToObject(gallery->answer, "refused");
    const cJSON *item;
    cJSON_ArrayForEach (item, cJSON_GetObjectItemCaseSensitive(gallery->body, "items")) {
        struct error err;
        if (moderation_judge(db, &action, json_get_text(item, "id"), version_seen(item), &err))
            continue;
        cJSON *refusal = cJSON_CreateObject();
        json_add_text(refusal, "id", json_get_text(item, "id"));
        json_add(refusal, "error", json_of_error(&err));
        json_add(refused, NULL, refusal);
    }
    json_add(gallery->answer, "action",
             action.number ? cJSON_CreateNumber((double)action.number) : cJSON_CreateNull());
    cJSON_AddNumberToObject(gallery->answer, "changes", action.changes);
    cJSON_AddNumberToObject(gallery->answer, "unknown_senders", action.unknown_senders);
}

const struct handler bulk_verdict_handler = {
    .parse = access_begin_as_admin,
    .check = check_bulk,
    .store = store_bulk,
    .reply = gallery_reply_answer,
};

static void store_undo(struct call *call, struct db *db)
{
    int64_t number;
    if (!text_to_integer(call->captures[0], 1, INT64_MAX, &number))
        number = -1; /* No action's. */
    call->gallery->answer = cJSON_CreateObject();
    cJSON_AddNumberToObject(call->gallery->answer, "changes", moderation_undo(db, number));
}

const struct handler undo_handler = {
    .parse = access_begin_as_admin, .store = store_undo, .reply = gallery_reply_answer};
