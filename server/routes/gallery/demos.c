/* /api/demos and /api/demos/{id}: list, read, publish, change and delete. */
#include "server/base/json.h"
#include "server/http/reply.h"
#include "server/routes/common/call.h"
#include "server/routes/gallery/gallery_request.h"
#include "server/routes/routes.h"

enum { DEFAULT_LIMIT = 24 };

static void send_page(struct exchange *exchange)
{
    reply_json(exchange, 200, json_of_page(exchange, &((struct visit *)exchange->state)->page));
}

static bool may_edit(const struct visit *visit)
{
    return visit->is_admin || demo_accepts_token(&visit->demo, visit->token);
}

/* A pending demo exists only for its author and the moderators; a removed one, for the latter. */
static bool find_visible(struct visit *visit, struct db *db)
{
    const struct demo *demo = &visit->demo;
    demo_free(&visit->demo);
    return (store_find(db, visit->id, &visit->demo) &&
            (demo_is(demo, STATUS_PUBLIC) || (demo_is(demo, STATUS_PENDING) && may_edit(visit)) ||
             (demo_is(demo, STATUS_REMOVED) && visit->is_admin))) ||
           visit_refuse(db, ERROR_NOT_FOUND, "There is no such demo.");
}

static bool find_editable(struct visit *visit, struct db *db)
{
    return find_visible(visit, db) &&
           (may_edit(visit) ||
            visit_refuse(db, ERROR_UNAUTHORIZED,
                         "Send the demo's edit token as: Authorization: Bearer TOKEN"));
}

static void fetch_demo(struct visit *visit, struct db *db)
{
    if (!find_visible(visit, db))
        return;
    visit_find_parent(visit, db);
    visit->liked =
        store_has_liked(db, &visit->demo, visit_visitor(visit, (char[HASH_TEXT_SIZE]){0}));
}

static cJSON *json_of_visit(const struct visit *visit)
{
    cJSON *json = json_of_demo(visit->exchange, &visit->demo);
    json_add(json, "parent",
             visit->other.number ? json_text(buffer_span(&visit->other.id)) : cJSON_CreateNull());
    return json;
}

static void send_demo(struct exchange *exchange)
{
    const struct visit *visit = exchange->state;
    cJSON *json = json_of_visit(visit);
    if (exchange->method == METHOD_GET)
        cJSON_AddBoolToObject(json, "liked", visit->liked);
    reply_json(exchange, 200, json);
}

static bool is_moderated(const struct visit *visit)
{
    return visit->exchange->service->settings.gallery_mode == GALLERY_MODERATED && !visit->is_admin;
}

static bool refuse_if_removed(struct db *db, const struct demo *demo)
{
    bool removed = store_was_removed(db, demo);
    if (removed)
        visit_refuse(db, ERROR_DUPLICATE, "This program was sent in before, and is not on show.");
    return removed;
}

/* Leaves the new demo in the visit with its token as the text, or else its public twin. */
static void insert_demo(struct visit *visit, struct db *db)
{
    if (store_find_duplicate(db, &visit->draft, &visit->demo)) {
        if (!demo_is(&visit->demo, STATUS_PUBLIC))
            visit_refuse(db, ERROR_DUPLICATE,
                         "This program was sent in before, and is not on show.");
        visit_find_parent(visit, db);
        return;
    }
    if (refuse_if_removed(db, &visit->draft))
        return;
    visit->demo = visit->draft;
    visit->draft = (struct demo){0};
    buffer_set(&visit->demo.parent, json_get_text(visit->body, "parent"));
    visit_find_parent(visit, db);
    buffer_set(&visit->demo.parent, buffer_span(&visit->other.id));
    demo_start(&visit->demo, is_moderated(visit) ? STATUS_PENDING : STATUS_PUBLIC);
    demo_issue_token(&visit->demo, &visit->text);
    store_save(db, &visit->demo);
}

static void send_published(struct exchange *exchange)
{
    const struct visit *visit = exchange->state;
    cJSON *json = json_of_visit(visit);
    cJSON_AddBoolToObject(json, "duplicate", !visit->text.size);
    if (visit->text.size)
        json_add_text(json, "edit_token", buffer_span(&visit->text));
    reply_json(exchange, visit->text.size ? 201 : 200, json);
    struct buffer location = {0};
    buffer_add_span(&location, exchange->service->settings.base_path);
    buffer_printf(&location, "/d/%s", visit->demo.id.data);
    reply_header(exchange, "Location", buffer_span(&location).data);
    buffer_free(&location);
}

/* The demo is read again, as it may have been removed or changed while the new program was drawn.
 */
static void update_demo(struct visit *visit, struct db *db)
{
    struct demo *demo = &visit->demo;
    struct error err;
    if (!find_editable(visit, db))
        return;
    /* A demo may keep its program even if another with the same one has been removed since. */
    if (!demo_has_same_program(demo, &visit->draft) && refuse_if_removed(db, &visit->draft))
        return;
    if (!demo_read_labels(demo, visit->body, &err) ||
        !demo_set_program(demo, visit->exchange->request, &err))
        db_fail(db, &err);
    if (store_find_duplicate(db, demo, &visit->other))
        visit_refuse(db, ERROR_DUPLICATE, "Another demo has this program already.");
    if (is_moderated(visit))
        buffer_set(&demo->status, span_of(STATUS_PENDING));
    demo_mark_edited(demo);
    store_save(db, demo);
    visit_find_parent(visit, db);
}

static void save_if_it_draws(struct exchange *exchange)
{
    struct visit *visit = exchange->state;
    bool is_new = exchange->method == METHOD_POST;
    if (exchange->result->error)
        reply_error(exchange, exchange->result->error);
    else if (visit_spend(visit, ACTION_POST))
        visit_write(visit, is_new ? insert_demo : update_demo, is_new ? send_published : send_demo);
}

/* Reads the body over what the visit's demo has, if it has one. A demo is judged by the very
 * picture that its page will show. */
static void check_draft(struct exchange *exchange)
{
    struct visit *visit = exchange->state;
    struct arguments arguments = {0};
    struct error err;
    buffer_set(&visit->draft.title, buffer_span(&visit->demo.title));
    bool ok = demo_read_labels(&visit->draft, visit->body, &err) &&
              demo_read_arguments(&arguments, visit->body, &err);
    if (visit->demo.number && cJSON_GetObjectItemCaseSensitive(visit->body, "params"))
        buffer_truncate(&visit->demo.params, 0); /* They are replaced as a whole. */
    if (visit->demo.number)
        demo_offer_program(&visit->demo, &arguments);
    if (ok && step_take_request(exchange, &arguments, &err) &&
        demo_set_program(&visit->draft, exchange->request, &err))
        step_get_result(exchange, save_if_it_draws);
    else
        reply_error(exchange, &err);
    arguments_free(&arguments);
}

static void fetch_for_editing(struct visit *visit, struct db *db)
{
    find_editable(visit, db);
}

static void delete_demo(struct visit *visit, struct db *db)
{
    if (find_editable(visit, db))
        store_set_status(db, &visit->demo, visit->is_admin ? STATUS_REMOVED : STATUS_DELETED);
}

void route_demos(struct exchange *exchange)
{
    if (exchange->method == METHOD_GET)
        visit_list(exchange, DEFAULT_LIMIT, send_page);
    else if (visit_begin_change(exchange))
        check_draft(exchange);
}

void route_demo(struct exchange *exchange)
{
    struct visit *visit = exchange->method == METHOD_GET ? visit_begin_with_token(exchange)
                                                         : visit_begin_change(exchange);
    if (!visit)
        return;
    if (exchange->method == METHOD_GET)
        visit_read(visit, fetch_demo, send_demo);
    else if (exchange->method == METHOD_PATCH)
        visit_read(visit, fetch_for_editing, check_draft);
    else
        visit_write(visit, delete_demo, reply_no_content);
}
