/* /api/authors: claiming a name, and what its key is good for. */
#include "server/base/error_kinds.h"
#include "server/base/json.h"
#include "server/http/reply.h"
#include "server/routes/gallery/access.h"
#include "server/routes/gallery/demo_json.h"
#include "server/routes/gallery/handlers.h"

enum { PENDING_SHOWN = 100 };

static bool check_claim(struct call *call, struct error *err)
{
    struct gallery_request *gallery = call->gallery;
    return author_read_name(&gallery->subject, json_get_text(gallery->body, "name"), err) &&
           access_spend(call, ACTION_CLAIM, err);
}

static void store_claim(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    authors_claim(db, &gallery->subject, gallery->is_admin, &gallery->new_secret);
}

static void reply_with_key(struct call *call, int status, const struct author *author)
{
    cJSON *json = json_of_author(author);
    json_add_text(json, "key", buffer_span(&call->gallery->new_secret));
    reply_json(call->exchange, status, json);
}

static bool reply_claim(struct call *call, struct error *err)
{
    (void)err;
    reply_with_key(call, 201, &call->gallery->subject);
    return true;
}

const struct handler claim_name_handler = {
    .parse = access_begin_change,
    .load = access_only_recognise,
    .check = check_claim,
    .store = store_claim,
    .reply = reply_claim,
};

static void load_self(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    access_require_author(call, db);
    gallery->listing = LISTING(PENDING_SHOWN);
    gallery->listing.status = STATUS_PENDING;
    buffer_set(&gallery->listing.owner, buffer_span(&gallery->author.id));
    gallery_load_page(call, db);
}

static bool reply_self(struct call *call, struct error *err)
{
    (void)err;
    const struct gallery_request *gallery = call->gallery;
    cJSON *json = json_of_author(&gallery->author),
          *pending = cJSON_AddArrayToObject(json, "pending");
    for (int i = 0; i < gallery->page.count; i++)
        json_add(pending, NULL, json_of_demo(call, &gallery->page.at[i]));
    reply_json(call->exchange, 200, json);
    return true;
}

const struct handler own_author_handler = {
    .parse = access_begin_read,
    .load = load_self,
    .reply = reply_self,
};

static bool spend_claim(struct call *call, struct error *err)
{
    return access_spend(call, ACTION_CLAIM, err);
}

static void store_new_key(struct call *call, struct db *db)
{
    access_require_author(call, db);
    authors_replace_key(db, &call->gallery->author, &call->gallery->new_secret);
}

static bool reply_new_key(struct call *call, struct error *err)
{
    (void)err;
    reply_with_key(call, 200, &call->gallery->author);
    return true;
}

const struct handler replace_key_handler = {
    .parse = access_begin_change,
    .load = access_require_author,
    .check = spend_claim,
    .store = store_new_key,
    .reply = reply_new_key,
};

/* An imported demo has no edit token, and so cannot be taken. */
static void store_attachment(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    struct demo *demo = &gallery->demo;
    access_require_author(call, db);
    bool is_found = store_find(db, buffer_span(&gallery->id), demo) &&
                    (demo_is(demo, STATUS_PUBLIC) || demo_is(demo, STATUS_PENDING));
    if (!is_found || !demo_accepts_token(demo, json_get_text(gallery->body, "edit_token"))) {
        db_refuse(db, ERROR_UNAUTHORIZED, "The body's edit_token is not that of such a demo.");
    } else if (demo->owner.size) {
        if (!span_equals(buffer_span(&demo->owner), buffer_span(&gallery->author.id)))
            db_refuse(db, ERROR_FORBIDDEN, "This demo is another author's already.");
    } else {
        bool is_renamed =
            !span_equals(buffer_span(&demo->author), buffer_span(&gallery->author.name));
        buffer_set(&demo->owner, buffer_span(&gallery->author.id));
        buffer_set(&demo->author, buffer_span(&gallery->author.name));
        gallery_save_edit(call, db, is_renamed ? EDITED_CARD : EDITED_OWNER);
    }
}

static bool reply_attached(struct call *call, struct error *err)
{
    (void)err;
    reply_json(call->exchange, 200, json_of_demo(call, &call->gallery->demo));
    return true;
}

const struct handler attach_demo_handler = {
    .parse = access_begin_change,
    .store = store_attachment,
    .reply = reply_attached,
};
