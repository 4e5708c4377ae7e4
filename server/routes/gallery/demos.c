/* /api/demos and /api/demos/{id}: list, read, publish, edit and delete. */
#include "server/base/error_kinds.h"
#include "server/base/json.h"
#include "server/gallery/moderation.h"
#include "server/gallery/senders.h"
#include "server/gallery/versions.h"
#include "server/http/reply.h"
#include "server/routes/gallery/access.h"
#include "server/routes/gallery/demo_json.h"
#include "server/routes/gallery/handlers.h"

#include <string.h>

enum { DEFAULT_LIMIT = 24 };

static bool parse_listing(struct call *call, struct error *err)
{
    return gallery_request_begin_listing(call, DEFAULT_LIMIT, err);
}

static bool reply_page(struct call *call, struct error *err)
{
    (void)err;
    reply_json(call->exchange, 200, json_of_page(call, &call->gallery->page));
    return true;
}

const struct handler list_demos_handler = {
    .parse = parse_listing,
    .load = gallery_load_page,
    .reply = reply_page,
};

static bool find_editable(struct gallery_request *gallery, struct db *db)
{
    if (!gallery_find_visible(gallery, db))
        return false;
    if (!gallery_may_edit(gallery))
        return db_refuse(
            db, ERROR_UNAUTHORIZED,
            "Send the demo's edit token, or its author's key, as: Authorization: Bearer TOKEN");
    return gallery->is_admin || !demo_is(&gallery->demo, STATUS_REMOVED) ||
           db_refuse(db, ERROR_FORBIDDEN, "A moderator has removed this demo.");
}

static void load_demo(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    if (!gallery_find_visible(gallery, db))
        return;
    gallery_find_parent(gallery, db);
    gallery->liked =
        store_has_liked(db, &gallery->demo, gallery_visitor(gallery, (char[HASH_TEXT_SIZE]){0}));
}

static cJSON *json_of_demo_with_parent(const struct call *call)
{
    const struct demo *parent = &call->gallery->parent;
    cJSON *json = json_of_demo(call, &call->gallery->demo);
    json_add(json, "parent",
             parent->number ? json_text(buffer_span(&parent->id)) : cJSON_CreateNull());
    return json;
}

static bool reply_demo(struct call *call, struct error *err)
{
    (void)err;
    cJSON *json = json_of_demo_with_parent(call);
    if (call->exchange->method == METHOD_GET)
        cJSON_AddBoolToObject(json, "liked", call->gallery->liked);
    reply_json(call->exchange, 200, json);
    return true;
}

const struct handler get_demo_handler = {
    .parse = access_begin_read,
    .load = load_demo,
    .reply = reply_demo,
};

static void load_versions(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    if (gallery_find_visible(gallery, db))
        versions_fetch(db, gallery->demo.number, gallery_may_edit(gallery), &gallery->versions);
}

static bool reply_versions(struct call *call, struct error *err)
{
    (void)err;
    const struct demos *versions = &call->gallery->versions;
    cJSON *json = cJSON_CreateObject(), *list = cJSON_AddArrayToObject(json, "versions");
    for (int i = 0; i < versions->count; i++)
        json_add(list, NULL, json_of_version(&versions->at[i]));
    reply_json(call->exchange, 200, json);
    return true;
}

const struct handler list_versions_handler = {
    .parse = access_begin_read,
    .load = load_versions,
    .reply = reply_versions,
};

/* Makes the draft and its request from the body, and for an edit from what the demo has. The
 * request is then rendered as the demo's page will show it, which both checks and caches it. */
static bool plan_draft(struct call *call, struct error *err)
{
    struct gallery_request *gallery = call->gallery;
    struct arguments arguments = {0};
    buffer_set(&gallery->draft.title, buffer_span(&gallery->demo.title));
    /* With an owner, the body's `author` is not read. */
    buffer_set(&gallery->draft.owner,
               buffer_span(gallery->demo.number ? &gallery->demo.owner : &gallery->author.id));
    buffer_set(&gallery->draft.author, buffer_span(&gallery->author.name));
    if (!demo_read_labels(&gallery->draft, gallery->body, err) ||
        !demo_read_arguments(&arguments, gallery->body, err)) {
        arguments_free(&arguments);
        return false;
    }
    if (gallery->demo.number) {
        if (cJSON_GetObjectItemCaseSensitive(gallery->body, "params"))
            buffer_truncate(&gallery->demo.params, 0); /* They are replaced as a whole. */
        demo_offer_program(&gallery->demo, &arguments);
    }
    if (!call_take_request(call, &arguments, err) ||
        !demo_set_program(&gallery->draft, call->request, err))
        return false;
    /* One that was stored empty may still have its labels changed. */
    bool was_empty = gallery->demo.number && !span_trim(buffer_span(&gallery->demo.code)).size;
    return was_empty || span_trim(buffer_span(&gallery->draft.code)).size ||
           error_bad_parameter(err, "code", "The program is empty, so there is nothing to show.");
}

/* After the render, so that a program that fails costs none of the allowance. The render itself is
 * under the client's CPU budget. */
static bool spend_post(struct call *call, struct error *err)
{
    return access_spend(call, ACTION_POST, err);
}

static void refuse_hidden_duplicate(struct db *db)
{
    db_refuse(db, ERROR_DUPLICATE, "This program was sent in before, and is not on show.");
}

/* Saves the draft as `demo`, with an edit token. If a public demo has the same program, that one
 * becomes `demo` instead, and there is no token. */
static void store_new_demo(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    struct demo *demo = &gallery->demo;
    if (store_find_duplicate(db, &gallery->draft, demo)) {
        if (!demo_is(demo, STATUS_PUBLIC))
            refuse_hidden_duplicate(db);
        gallery_find_parent(gallery, db);
        return;
    }
    if (store_was_removed(db, &gallery->draft)) {
        refuse_hidden_duplicate(db);
        return;
    }
    *demo = gallery->draft;
    gallery->draft = (struct demo){0};
    /* A parent that does not exist, or is not public, is forgotten. */
    buffer_set(&demo->parent, json_get_text(gallery->body, "parent"));
    gallery_find_parent(gallery, db);
    buffer_set(&demo->parent, buffer_span(&gallery->parent.id));
    demo_start(demo, gallery_new_status(call));
    demo_issue_token(demo, &gallery->new_secret);
    demo_set_layout(demo, json_get_text(gallery->body, "code"));
    gallery_identify_sender(gallery, db, &demo->sender);
    store_save(db, demo);
    store_limit_front_page(db, demo);
}

static bool reply_published(struct call *call, struct error *err)
{
    (void)err;
    const struct gallery_request *gallery = call->gallery;
    bool is_new = gallery->new_secret.size > 0;
    cJSON *json = json_of_demo_with_parent(call);
    cJSON_AddBoolToObject(json, "duplicate", !is_new);
    if (is_new)
        json_add_text(json, "edit_token", buffer_span(&gallery->new_secret));
    reply_json(call->exchange, is_new ? 201 : 200, json);
    struct buffer location = {0};
    buffer_add_span(&location, call->service->settings.base_path);
    buffer_printf(&location, "/d/%s", gallery->demo.id.data);
    reply_header(call->exchange, "Location", buffer_span(&location).data);
    buffer_free(&location);
    return true;
}

const struct handler publish_demo_handler = {
    .parse = access_begin_change,
    .load = access_only_recognise,
    .plan = plan_draft,
    .render = RENDER_FILE,
    .check = spend_post,
    .store = store_new_demo,
    .reply = reply_published,
};

static const char *hash_caption(char hash[HASH_TEXT_SIZE], const struct demo *demo)
{
    return hash_of_texts(hash, buffer_span(&demo->title), buffer_span(&demo->author), span_of(""));
}

static void load_editable(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    if (!find_editable(gallery, db))
        return;
    /* An edit token names no author, so the bearer's ban has not covered this. */
    if (!gallery->is_admin && senders_has_banned_author(db, buffer_span(&gallery->demo.owner)))
        db_refuse(db, ERROR_FORBIDDEN, "A moderator has banned this demo's author.");
    demo_hash_program(gallery->loaded_program, &gallery->demo);
}

/* The demo is read again, as it may have been removed or changed during the render. */
static void store_edit(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    struct demo *demo = &gallery->demo, duplicate = {0};
    struct error err;
    if (!find_editable(gallery, db))
        return;
    /* The draft was filled in from the old program, so saving it would undo the other edit. */
    if (strcmp(gallery->loaded_program, demo_hash_program((char[HASH_TEXT_SIZE]){0}, demo)) != 0) {
        db_refuse(db, ERROR_STALE_VERSION,
                  "Another edit changed the program meanwhile. Send this one again.");
        return;
    }
    /* A demo may keep its program even if another with the same one has been removed since. */
    if (!demo_has_same_program(demo, &gallery->draft) && store_was_removed(db, &gallery->draft)) {
        refuse_hidden_duplicate(db);
        return;
    }
    bool changes_program =
        strcmp(gallery->loaded_program,
               demo_hash_program((char[HASH_TEXT_SIZE]){0}, &gallery->draft)) != 0;
    if (changes_program)
        versions_add(db, demo->number, demo);
    char old_caption[HASH_TEXT_SIZE];
    hash_caption(old_caption, demo);
    if (!demo_read_labels(demo, gallery->body, &err) ||
        !demo_set_program(demo, call->request, &err))
        db_fail(db, &err);
    /* With no new code, the old layout stays if it still fits. */
    struct span code = json_get_text(gallery->body, "code");
    buffer_set(&gallery->text, code.data ? code : buffer_span(&demo->layout));
    demo_set_layout(demo, buffer_span(&gallery->text));
    if (store_find_duplicate(db, demo, &duplicate))
        db_refuse(db, ERROR_DUPLICATE, "Another demo has this program already.");
    demo_free(&duplicate);
    bool changes_caption = strcmp(old_caption, hash_caption((char[HASH_TEXT_SIZE]){0}, demo)) != 0;
    gallery_save_edit(call, db, changes_program || changes_caption ? EDITED_CARD : EDITED_NOTES);
    gallery_find_parent(gallery, db);
}

const struct handler edit_demo_handler = {
    .parse = access_begin_change,
    .load = load_editable,
    .plan = plan_draft,
    .render = RENDER_FILE,
    .check = spend_post,
    .store = store_edit,
    .reply = reply_demo,
};

static void store_deletion(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    if (!find_editable(gallery, db))
        return;
    if (gallery->is_admin)
        moderation_remove(db, buffer_span(&gallery->id));
    else
        store_set_status(db, &gallery->demo, STATUS_DELETED);
}

const struct handler delete_demo_handler = {
    .parse = access_begin_change,
    .store = store_deletion,
    .reply = call_reply_no_content,
};
