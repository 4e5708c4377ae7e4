/* /api/demos/{id}/like and /api/demos/{id}/report */
#include "server/base/json.h"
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
        !demo_read_shown_text(&gallery->reason, "reason", json_get_text(gallery->body, "reason"),
                              DEMO_MAX_REASON, err))
        return false;
    return access_spend(call, ACTION_REPORT, err);
}

static void store_new_report(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    char hash[HASH_TEXT_SIZE];
    if (gallery_find_public(gallery, db))
        store_report(db, &gallery->demo, gallery_visitor(gallery, hash),
                     buffer_span(&gallery->reason));
}

const struct handler report_handler = {
    .parse = access_begin_change,
    .check = check_report,
    .store = store_new_report,
    .reply = call_reply_no_content,
};
