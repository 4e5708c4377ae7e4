/* /api/demos/{id}/like and /api/demos/{id}/report */
#include "server/base/json.h"
#include "server/http/reply.h"
#include "server/routes/gallery/gallery_request.h"
#include "server/routes/routes.h"

static void record_like(struct visit *visit, struct db *db)
{
    if (visit_find_public(visit, db))
        store_like(db, &visit->demo, visit_visitor(visit, (char[HASH_TEXT_SIZE]){0}), visit->liked);
}

static void send_likes(struct exchange *exchange)
{
    const struct visit *visit = exchange->state;
    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, "likes", (double)visit->demo.likes);
    cJSON_AddBoolToObject(json, "liked", visit->liked);
    reply_json(exchange, 200, json);
}

void route_like(struct exchange *exchange)
{
    struct visit *visit = visit_begin_change(exchange);
    if (!visit || !visit_spend(visit, ACTION_LIKE))
        return;
    visit->liked = exchange->method == METHOD_POST;
    visit_write(visit, record_like, send_likes);
}

static void record_report(struct visit *visit, struct db *db)
{
    if (visit_find_public(visit, db))
        store_report(db, &visit->demo, visit_visitor(visit, (char[HASH_TEXT_SIZE]){0}),
                     buffer_span(&visit->text));
}

void route_report(struct exchange *exchange)
{
    struct visit *visit = visit_begin_change(exchange);
    if (!visit)
        return;
    struct error err;
    if (cJSON_GetObjectItemCaseSensitive(visit->body, "reason") &&
        !demo_read_shown_text(&visit->text, "reason", json_get_text(visit->body, "reason"),
                              DEMO_MAX_REASON, &err))
        reply_error(exchange, &err);
    else if (visit_spend(visit, ACTION_REPORT))
        visit_write(visit, record_report, reply_no_content);
}
