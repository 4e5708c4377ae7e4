#include "server/routes/gallery/access.h"

#include "server/base/json.h"
#include "server/base/secret.h"
#include "server/gallery/senders.h"
#include "server/routes/common/errors.h"
#include "server/routes/gallery/cross_site.h"

#include <sodium.h>

enum { MAX_BODY_BYTES = 256 << 10 };

/* The attempt is counted first and given back if it is right, so that many at once gain nothing.
 * Over the limit the token is not even compared, so no reply can tell the right one from a wrong
 * one. */
static void read_token(struct call *call)
{
    const struct service *service = call->service;
    struct gallery_request *gallery = call->gallery;
    struct span credentials = exchange_header(call->exchange, "Authorization");
    if (span_is_caseless(span_cut(&credentials, ' '), "Bearer"))
        gallery->token = span_trim(credentials);
    if (!gallery->token.data || !service->settings.admin_token)
        return;
    if (!gallery_spend(&service->gallery, ACTION_TOKEN_ATTEMPT, gallery->client,
                       &gallery->attempt_refusal)) {
        gallery->token_attempt = ATTEMPT_OVER_LIMIT;
    } else if (is_same_secret(gallery->token, service->settings.admin_token)) {
        gallery->is_admin = true;
        gallery_refund(&service->gallery, ACTION_TOKEN_ATTEMPT, gallery->client);
    } else {
        gallery->token_attempt = ATTEMPT_COUNTED;
    }
}

static bool has_edit_token(const struct gallery_request *gallery, struct db *db)
{
    struct demo demo = {0};
    bool has_it = store_find(db, buffer_span(&gallery->id), &demo) &&
                  demo_accepts_token(&demo, gallery->token);
    demo_free(&demo);
    return has_it;
}

void access_recognise_client(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    if (gallery->is_admin)
        return;
    bool is_key = is_author_key(gallery->token);
    bool is_known = is_key ? authors_find_by_key(db, gallery->token, &gallery->author)
                           : gallery->token_attempt != ATTEMPT_NONE && has_edit_token(gallery, db);
    if (is_known && gallery->token_attempt == ATTEMPT_COUNTED)
        gallery_refund(&call->service->gallery, ACTION_TOKEN_ATTEMPT, gallery->client);
    if (is_known)
        gallery->token_attempt = ATTEMPT_NONE;

    enum method method = call->exchange->method;
    /* It must not be published as a stranger's, where the author could not find it. */
    if (is_key && !is_known && method != METHOD_GET)
        db_refuse(db, ERROR_UNAUTHORIZED, "That is no author's key. It may have been replaced.");
    if ((method == METHOD_POST || method == METHOD_PATCH) &&
        senders_is_banned(db, gallery->client, buffer_span(&gallery->author.id)))
        db_refuse(db, ERROR_FORBIDDEN, "A moderator has banned this sender from the gallery.");
}

void access_only_recognise(struct call *call, struct db *db)
{
    (void)call, (void)db;
}

void access_require_author(struct call *call, struct db *db)
{
    if (!call->gallery->author.id.size)
        db_refuse(db, ERROR_UNAUTHORIZED,
                  "Claim a name, and send its key as: Authorization: Bearer KEY");
}

void access_explain_ignored_token(const struct gallery_request *gallery, struct error *err)
{
    if (gallery->token_attempt == ATTEMPT_OVER_LIMIT)
        *err = gallery->attempt_refusal;
}

static bool check_admin(const struct call *call, const char *kind, const char *message,
                        struct error *err)
{
    if (call->gallery->is_admin)
        return true;
    error_set(err, kind, "%s", message);
    access_explain_ignored_token(call->gallery, err);
    return false;
}

static bool check_site(const struct call *call, struct error *err)
{
    if (call->exchange->method == METHOD_GET || !is_cross_site(call->exchange))
        return true;
    error_set(err, ERROR_FORBIDDEN, "Pages of other sites may only read the gallery.");
    error_hint(err, "If this is the gallery's own page, its host must set --public-url.");
    return false;
}

static bool read_body(struct call *call, struct error *err)
{
    struct gallery_request *gallery = call->gallery;
    struct span body = upload_span(&call->exchange->body);
    if (body.size > MAX_BODY_BYTES)
        return error_set(err, ERROR_TOO_LARGE, "The body is %zu bytes; the gallery's limit is %d.",
                         body.size, MAX_BODY_BYTES);
    if (!body.size)
        return true;
    if (memory_charge(&gallery->memory, json_tree_bytes(body), err))
        gallery->body = json_parse_object(body, err);
    return gallery->body != NULL;
}

bool access_begin_read(struct call *call, struct error *err)
{
    /* The site is checked first, so that another's page cannot use up its visitor's guesses. */
    if (!gallery_request_begin(call, err) || !check_site(call, err))
        return false;
    read_token(call);
    return true;
}

bool access_begin_change(struct call *call, struct error *err)
{
    if (!access_begin_read(call, err))
        return false;
    if (call->service->settings.gallery_mode == GALLERY_READONLY &&
        !check_admin(call, ERROR_FORBIDDEN, "This gallery is read-only.", err))
        return false;
    return read_body(call, err);
}

bool access_begin_as_admin(struct call *call, struct error *err)
{
    if (!call->service->settings.admin_token)
        return error_not_found(err, "route");
    return access_begin_read(call, err) &&
           check_admin(call, ERROR_UNAUTHORIZED, "That is not the admin token.", err) &&
           read_body(call, err);
}

bool access_spend(struct call *call, enum gallery_action action, struct error *err)
{
    return call->gallery->is_admin ||
           gallery_spend(&call->service->gallery, action, call->gallery->client, err);
}
