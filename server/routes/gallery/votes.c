/* Likes of demos, and reports on demos and comments. */
#include "server/base/error_kinds.h"
#include "server/base/json.h"
#include "server/gallery/reports.h"
#include "server/http/reply.h"
#include "server/routes/gallery/access.h"
#include "server/routes/gallery/handlers.h"

static bool spend_like(struct call *call, struct error *err)
{
    return access_spend(call, ACTION_LIKE, err);
}

static void store_like_or_unlike(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    char hash[HASH_TEXT_SIZE];
    gallery->liked = call->exchange->method == METHOD_POST;
    if (gallery_find_public(gallery, db))
        store_like(db, &gallery->demo, gallery_visitor(gallery, hash), gallery->liked);
}

static bool reply_likes(struct call *call, struct error *err)
{
    (void)err;
    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, "likes", (double)call->gallery->demo.likes);
    cJSON_AddBoolToObject(json, "liked", call->gallery->liked);
    reply_json(call->exchange, 200, json);
    return true;
}

const struct handler like_handler = {
    .parse = access_begin_change,
    .check = spend_like,
    .store = store_like_or_unlike,
    .reply = reply_likes,
};

static bool check_report(struct call *call, struct error *err)
{
    struct gallery_request *gallery = call->gallery;
    if (cJSON_GetObjectItemCaseSensitive(gallery->body, "reason") &&
        !label_read_shown_line(&gallery->text, "reason", json_get_text(gallery->body, "reason"),
                               DEMO_MAX_REASON, err))
        return false;
    return access_spend(call, ACTION_REPORT, err);
}

static void store_new_report(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    char hash[HASH_TEXT_SIZE];
    struct comment comment = {0};
    if (!gallery_find_public(gallery, db))
        return;
    struct span visitor = gallery_visitor(gallery, hash), reason = buffer_span(&gallery->text);
    if (!call->captures[1].data)
        reports_add(db, ON_DEMO, gallery->demo.number, visitor, reason);
    else if (comments_find(db, call->captures[1], &comment) &&
             comment.demo == gallery->demo.number &&
             span_is(buffer_span(&comment.status), STATUS_PUBLIC))
        reports_add(db, ON_COMMENT, comment.number, visitor, reason);
    else
        db_refuse(db, ERROR_NOT_FOUND, "There is no such comment.");
    comment_free(&comment);
}

const struct handler report_handler = {
    .parse = access_begin_change,
    .check = check_report,
    .store = store_new_report,
    .reply = call_reply_no_content,
};
