/* /api/demos/{id}/comments: list, post and delete. */
#include "server/base/error_kinds.h"
#include "server/base/json.h"
#include "server/gallery/moderation.h"
#include "server/http/reply.h"
#include "server/routes/gallery/access.h"
#include "server/routes/gallery/demo_json.h"
#include "server/routes/gallery/handlers.h"

enum { DEFAULT_LIMIT = 50 };

void gallery_load_comments(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    int64_t cursor = gallery->listing.below;
    if (call->service->settings.has_comments)
        comments_fetch_thread(db, &gallery->demo, buffer_span(&gallery->author.id),
                              cursor == INT64_MAX ? 0 : cursor, gallery->listing.limit,
                              &gallery->comments);
}

static bool parse_thread(struct call *call, struct error *err)
{
    return access_begin_read(call, err) && gallery_read_paging(call, DEFAULT_LIMIT, err);
}

static void load_thread(struct call *call, struct db *db)
{
    if (gallery_find_visible(call->gallery, db))
        gallery_load_comments(call, db);
}

static bool reply_thread(struct call *call, struct error *err)
{
    (void)err;
    reply_json(call->exchange, 200, json_of_comments(&call->gallery->comments));
    return true;
}

const struct handler list_comments_handler = {
    .parse = parse_thread,
    .load = load_thread,
    .reply = reply_thread,
};

static bool parse_comment(struct call *call, struct error *err)
{
    return access_begin_change(call, err) &&
           (call->service->settings.has_comments ||
            error_set(err, ERROR_FORBIDDEN, "Comments are turned off here."));
}

static bool check_comment(struct call *call, struct error *err)
{
    struct gallery_request *gallery = call->gallery;
    return label_read_paragraphs(&gallery->text, "text", json_get_text(gallery->body, "text"),
                                 COMMENT_MAX_TEXT, err) &&
           (gallery->text.size || error_bad_parameter(err, "text", "The comment is empty.")) &&
           access_spend(call, ACTION_COMMENT, err);
}

static void store_comment(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    access_require_author(call, db);
    if (!gallery_find_public(gallery, db))
        return;
    struct comment comment = {.demo = gallery->demo.number};
    buffer_set(&comment.status, span_of(gallery_new_status(call)));
    buffer_set(&comment.text, buffer_span(&gallery->text));
    buffer_set(&comment.author, buffer_span(&gallery->author.name));
    buffer_set(&comment.owner, buffer_span(&gallery->author.id));
    buffer_set(&comment.demo_id, buffer_span(&gallery->demo.id));
    buffer_set(&comment.demo_title, buffer_span(&gallery->demo.title));
    gallery_identify_sender(gallery, db, &comment.sender);
    comments_post(db, &comment);
    gallery->answer = json_of_comment(&comment);
    comment_free(&comment);
}

static bool reply_comment(struct call *call, struct error *err)
{
    (void)err;
    reply_json(call->exchange, 201, call->gallery->answer);
    call->gallery->answer = NULL;
    return true;
}

const struct handler post_comment_handler = {
    .parse = parse_comment,
    .load = access_require_author,
    .check = check_comment,
    .store = store_comment,
    .reply = reply_comment,
};

static void store_deletion(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    struct comment comment = {0};
    bool is_found = comments_find(db, call->captures[1], &comment) &&
                    span_equals(buffer_span(&comment.demo_id), buffer_span(&gallery->id));
    bool is_own = gallery->author.id.size &&
                  span_equals(buffer_span(&comment.owner), buffer_span(&gallery->author.id));
    if (is_found && gallery->is_admin)
        moderation_remove(db, call->captures[1]);
    else if (is_found && is_own && span_is(buffer_span(&comment.status), STATUS_REMOVED))
        db_refuse(db, ERROR_FORBIDDEN, "A moderator has removed this comment.");
    else if (is_found && is_own)
        comments_set_status(db, &comment, STATUS_DELETED);
    else if (is_found && span_is(buffer_span(&comment.status), STATUS_PUBLIC))
        db_refuse(db, ERROR_UNAUTHORIZED, "Only its author's key can delete a comment.");
    else
        db_refuse(db, ERROR_NOT_FOUND, "There is no such comment.");
    comment_free(&comment);
}

const struct handler delete_comment_handler = {
    .parse = access_begin_change,
    .store = store_deletion,
    .reply = call_reply_no_content,
};
