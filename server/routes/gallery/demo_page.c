/* /d/{id}, which is readable without JavaScript, and a demo's player and oEmbed. */
#include "core/base/text.h"
#include "core/languages/languages.h"
#include "server/base/error_kinds.h"
#include "server/gallery/versions.h"
#include "server/http/reply.h"
#include "server/request/urls.h"
#include "server/routes/common/errors.h"
#include "server/routes/common/page.h"
#include "server/routes/common/showcase.h"
#include "server/routes/gallery/cards.h"
#include "server/routes/gallery/gallery_request.h"
#include "server/routes/gallery/handlers.h"

#include <inttypes.h>

enum { REMIXES_SHOWN = 12, COMMENTS_SHOWN = 100 };

/* Its query may have a `cursor` among the comments. Anything else in it is ignored. */
static bool parse_demo_page(struct call *call, struct error *err)
{
    if (!gallery_request_begin(call, err))
        return false;
    gallery_read_paging(call, COMMENTS_SHOWN, &(struct error){0});
    return true;
}

/* Loads the demo with its parent, comments and versions, and as `page` its first remixes. */
static void load_with_relatives(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    if (!gallery_find_public(gallery, db))
        return;
    gallery_find_parent(gallery, db);
    gallery_load_comments(call, db);
    versions_fetch(db, gallery->demo.number, false, &gallery->versions);
    listing_free(&gallery->listing);
    gallery->listing = LISTING(REMIXES_SHOWN);
    buffer_add_span(&gallery->listing.parent, buffer_span(&gallery->id));
    gallery_load_page(call, db);
    gallery->liked =
        store_has_liked(db, &gallery->demo, gallery_visitor(gallery, (char[HASH_TEXT_SIZE]){0}));
}

static bool plan_demo(struct call *call, struct error *err)
{
    call->request = demo_request(&call->gallery->demo, err);
    return call->request != NULL;
}

static void add_comments(struct fields *page, const struct call *call)
{
    const struct comments *comments = &call->gallery->comments;
    for (int i = 0; i < comments->count; i++) {
        const struct comment *comment = &comments->at[i];
        struct fields fields = {0};
        page_set_addresses(&fields, call->exchange);
        cards_set_day(&fields, comment->created);
        buffer_add_span(field(&fields, "id"), buffer_span(&comment->id));
        buffer_add_span(field(&fields, "text"), buffer_span(&comment->text));
        buffer_add_span(field(&fields, "author"), buffer_span(&comment->author));
        buffer_add_span(field(&fields, "owner"), buffer_span(&comment->owner));
        template_fill(field(page, "comments"), "comment.html", &fields);
        fields_free(&fields);
    }
    if (comments->has_more)
        buffer_printf(field(page, "cursor"), "%" PRId64, comments->at[comments->count - 1].number);
    buffer_add_string(field(page, "has_comments"),
                      call->service->settings.has_comments ? "yes" : "");
}

static void add_versions(struct buffer *out, const struct call *call)
{
    const struct demos *versions = &call->gallery->versions;
    for (int i = 0; i < versions->count; i++) {
        struct request *request = demo_request(&versions->at[i], &(struct error){0});
        if (!request)
            continue;
        struct fields fields = {0};
        page_set_addresses(&fields, call->exchange);
        cards_set_day(&fields, versions->at[i].updated);
        url_add_playground_fragment(field(&fields, "playground"), request);
        buffer_add_span(field(&fields, "code"), request->program.language->code_is_picture
                                                    ? span_of("A picture")
                                                    : text_head(request->program.code, 200));
        template_fill(out, "version.html", &fields);
        fields_free(&fields);
        request_release(request);
    }
}

/* The script compares the two, if they are in one language. */
static void add_programs(struct fields *fields, const struct call *call)
{
    const struct demo *demo = &call->gallery->demo, *parent = &call->gallery->parent;
    if (call->request->program.language->code_is_picture)
        return;
    buffer_add_string(field(fields, "is_text"), "yes");
    buffer_add_span(field(fields, "layout"), demo_layout(demo));
    buffer_add_span(field(fields, "params"), buffer_span(&demo->params));
    if (span_equals(buffer_span(&parent->lang), buffer_span(&demo->lang)))
        buffer_add_span(field(fields, "parent_code"), buffer_span(&parent->code));
}

static bool reply_demo_page(struct call *call, struct error *err)
{
    (void)err;
    const struct gallery_request *gallery = call->gallery;
    const struct demo *demo = &gallery->demo;
    struct fields fields = {0};
    exchange_add_origin(call->exchange, field(&fields, "url"));
    buffer_printf(field(&fields, "url"), "/d/%s", demo->id.data);
    buffer_printf(field(&fields, "embed"), "%s/embed", buffer_span(field(&fields, "url")).data);
    cards_describe(&fields, call, demo);
    if (gallery->parent.number || gallery->page.count) /* Their cards may move. */
        page_preload_module(&fields, default_language);
    showcase_describe(&fields, call, buffer_span(&demo->id));
    buffer_printf(field(&fields, "description"), "%" PRId64 " bytes of %s%s", demo->size,
                  call->request->program.language->title, demo->author.size ? " by " : "");
    text_add_without_bidi_controls(field(&fields, "description"), buffer_span(&demo->author));
    buffer_add_string(field(&fields, "script"), "demo.js");
    buffer_add_string(field(&fields, "may_draw"), "yes"); /* An edit is drawn. */
    page_mark_section(&fields, "in_gallery");
    add_programs(&fields, call);
    add_comments(&fields, call);
    add_versions(field(&fields, "versions"), call);
    cards_add_tags(field(&fields, "tags"), call, "tag.html", buffer_span(&demo->tags));
    buffer_add_string(field(&fields, "liked"), gallery->liked ? "true" : "false");
    buffer_add_string(field(&fields, "writable"),
                      call->service->settings.gallery_mode == GALLERY_READONLY ? "" : "yes");
    buffer_add_string(field(&fields, "has_more"), gallery->page.has_more ? "yes" : "");
    cards_add(field(&fields, "parent"), call, "card.html", &gallery->parent,
              gallery->parent.number != 0);
    cards_add(field(&fields, "remixes"), call, "card.html", gallery->page.at, gallery->page.count);
    page_reply(call->exchange, 200, "demo.html", &fields);
    return true;
}

/* The page is the same whether or not a demo is pending there. Its script asks the API, with any
 * key or token that the browser has. */
static void refuse_demo_page(struct call *call, const struct error *err)
{
    if (!error_is(err, ERROR_NOT_FOUND) || !call_wants_page(call)) {
        call_reply_error(call, err);
        return;
    }
    struct fields fields = {0};
    buffer_add_string(field(&fields, "title"), "Not on show");
    buffer_add_string(field(&fields, "script"), "pending.js");
    buffer_add_span(field(&fields, "id"), call->captures[0]);
    page_reply(call->exchange, 404, "pending.html", &fields);
    reply_header(call->exchange, "Vary", "Accept");
}

const struct handler demo_page_handler = {
    .parse = parse_demo_page,
    .reply_error = refuse_demo_page,
    .load = load_with_relatives,
    .plan = plan_demo,
    .render = RENDER_DESCRIPTION,
    .reply = reply_demo_page,
    .shows_failed_programs = true,
};

static bool reply_demo_player(struct call *call, struct error *err)
{
    (void)err;
    const struct demo *demo = &call->gallery->demo;
    struct fields fields = {0};
    exchange_add_origin(call->exchange, field(&fields, "url"));
    buffer_printf(field(&fields, "url"), "/d/%s", demo->id.data);
    cards_describe(&fields, call, demo);
    showcase_reply_player(call, &fields);
    return true;
}

const struct handler demo_embed_handler = {
    .parse = gallery_request_begin,
    .load = gallery_load_public,
    .plan = plan_demo,
    .reply = reply_demo_player,
    .is_embedded = true,
};

static bool reply_demo_oembed(struct call *call, struct error *err)
{
    (void)err;
    const struct demo *demo = &call->gallery->demo;
    struct buffer title = {0}, author = {0};
    text_add_without_bidi_controls(&title, buffer_span(&demo->title));
    text_add_without_bidi_controls(&author, buffer_span(&demo->author));
    showcase_reply_oembed(call, buffer_span(&title), buffer_span(&author), buffer_span(&demo->id));
    buffer_free(&title);
    buffer_free(&author);
    return true;
}

bool switch_to_demo_oembed(struct call *call, struct span id, struct error *err)
{
    static const struct handler handler = {
        .load = gallery_load_public,
        .plan = plan_demo,
        .render = RENDER_DESCRIPTION,
        .reply = reply_demo_oembed,
        .reply_error = showcase_refuse_oembed,
    };
    call->handler = &handler;
    if (!gallery_request_begin(call, err))
        return false;
    buffer_set(&call->gallery->id, id);
    return true;
}
