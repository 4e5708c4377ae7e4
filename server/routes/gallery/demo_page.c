/* /gallery, /d/{id} and /feed.xml, all readable without JavaScript. */
#include "core/base/text.h"
#include "core/languages/languages.h"
#include "server/base/clock.h"
#include "server/http/reply.h"
#include "server/request/query.h"
#include "server/request/urls.h"
#include "server/routes/common/page.h"
#include "server/routes/common/showcase.h"
#include "server/routes/gallery/gallery_request.h"
#include "server/routes/gallery/handlers.h"

#include <inttypes.h>

enum { PAGE_SIZE = 24, FEED_SIZE = 30, REMIXES_SHOWN = 12 };

static void describe_demo(struct fields *fields, const struct demo *demo)
{
    buffer_add_span(field(fields, "id"), buffer_span(&demo->id));
    text_add_without_bidi_controls(field(fields, "title"), buffer_span(&demo->title));
    text_add_without_bidi_controls(field(fields, "author"), buffer_span(&demo->author));
    url_encode(field(fields, "author_query"), buffer_span(&demo->author));
    buffer_printf(field(fields, "likes"), "%" PRId64, demo->likes);
    char when[TIMESTAMP_SIZE];
    buffer_add_string(field(fields, "created"), timestamp_of(demo->created, when));
    buffer_add(field(fields, "day"), when, sizeof "YYYY-MM-DD" - 1);
    buffer_add_string(field(fields, "updated"), timestamp_of(demo_edited_at(demo), when));
}

/* Fills `template` for each demo. */
static void add_each(struct buffer *out, const struct call *call, const char *template,
                     const struct demo *demos, int count)
{
    for (const struct demo *demo = demos; demo < demos + count; demo++) {
        struct request *request = demo_request(demo, &(struct error){0});
        if (!request)
            continue;
        const struct language *language = request->program.language;
        struct fields fields = {0};
        describe_demo(&fields, demo);
        page_set_addresses(&fields, call->exchange);
        buffer_add_string(field(&fields, "language"), language->title);
        buffer_printf(field(&fields, "size"), "%" PRId64, demo->size);
        url_add_poster_path(field(&fields, "poster"), request, 0);
        if (request_may_move(request)) {
            buffer_printf(field(&fields, "motion"), "/d/%s.gif?scale=1", demo->id.data);
            url_add_program_query(field(&fields, "program"), request);
        }
        template_fill(out, template, &fields);
        fields_free(&fields);
        request_release(request);
    }
}

static void add_option(struct buffer *out, const char *value, const char *label, bool selected)
{
    buffer_printf(out, "<option value=\"%s\"%s>%s</option>", value, selected ? " selected" : "",
                  label);
}

static void add_controls(struct fields *fields, const struct listing *listing)
{
    static const char *const order_labels[ORDER_COUNT] = {"Newest", "Most liked", "Shortest"};
    for (const struct language *const *language = languages; *language; language++)
        add_option(field(fields, "languages"), (*language)->name, (*language)->title,
                   *language == language_find(buffer_span(&listing->lang)));
    for (enum order order = 0; order < ORDER_COUNT; order++)
        add_option(field(fields, "orders"), order_names[order], order_labels[order],
                   order == listing->order);
    buffer_add_span(field(fields, "q"), buffer_span(&listing->search));
    buffer_add_span(field(fields, "author"), buffer_span(&listing->author));
    listing_add_query(field(fields, "first"), listing);
    buffer_add_string(field(fields, "is_later"), listing->below == INT64_MAX ? "" : "yes");
}

static bool reply_gallery(struct call *call, struct error *err)
{
    (void)err;
    const struct gallery_request *gallery = call->gallery;
    struct fields fields = {0};
    buffer_add_string(field(&fields, "title"), "Gallery");
    buffer_add_string(field(&fields, "description"), "Pictures drawn by tiny programs.");
    buffer_add_string(field(&fields, "script"), "gallery.js");
    page_preload_module(&fields, default_language);
    page_mark_section(&fields, "in_gallery");
    showcase_describe_site(&fields, call, "/gallery");
    add_controls(&fields, &gallery->listing);
    add_each(field(&fields, "cards"), call, "card.html", gallery->page.at, gallery->page.count);
    listing_add_cursor(field(&fields, "cursor"), &gallery->page);
    page_reply(call->exchange, 200, "gallery.html", &fields);
    return true;
}

static bool parse_gallery(struct call *call, struct error *err)
{
    return gallery_request_begin_listing(call, PAGE_SIZE, err);
}

const struct handler gallery_page_handler = {
    .parse = parse_gallery,
    .load = gallery_load_page,
    .reply = reply_gallery,
};

static bool reply_feed(struct call *call, struct error *err)
{
    (void)err;
    const struct gallery_request *gallery = call->gallery;
    const struct demos *page = &gallery->page;
    struct fields fields = {0};
    struct buffer feed = {0};
    int64_t updated = 0;
    for (int i = 0; i < page->count; i++)
        updated = MAX(updated, demo_edited_at(&page->at[i]));
    buffer_add_string(field(&fields, "updated"), timestamp_of(updated, (char[TIMESTAMP_SIZE]){0}));
    exchange_add_origin(call->exchange, field(&fields, "origin"));
    listing_add_short_query(field(&fields, "query"), &gallery->listing, FEED_SIZE);
    add_each(field(&fields, "entries"), call, "entry.xml", page->at, page->count);
    template_fill(&feed, "feed.xml", &fields);
    fields_free(&fields);
    reply_buffer(call->exchange, 200, "application/atom+xml; charset=utf-8", &feed);
    return true;
}

static bool parse_feed(struct call *call, struct error *err)
{
    return gallery_request_begin_listing(call, FEED_SIZE, err);
}

const struct handler feed_handler = {
    .parse = parse_feed,
    .load = gallery_load_page,
    .reply = reply_feed,
};

/* Loads the demo, its parent, and as `page` its first remixes. */
static void load_with_relatives(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    if (!gallery_find_public(gallery, db))
        return;
    gallery_find_parent(gallery, db);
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

static bool reply_demo_page(struct call *call, struct error *err)
{
    (void)err;
    const struct gallery_request *gallery = call->gallery;
    const struct demo *demo = &gallery->demo;
    struct fields fields = {0};
    exchange_add_origin(call->exchange, field(&fields, "url"));
    buffer_printf(field(&fields, "url"), "/d/%s", demo->id.data);
    buffer_printf(field(&fields, "embed"), "%s/embed", buffer_span(field(&fields, "url")).data);
    describe_demo(&fields, demo);
    if (gallery->parent.number || gallery->page.count) /* Their cards may move. */
        page_preload_module(&fields, default_language);
    showcase_describe(&fields, call, buffer_span(&demo->id));
    buffer_printf(field(&fields, "description"), "%" PRId64 " bytes of %s%s", demo->size,
                  call->request->program.language->title, demo->author.size ? " by " : "");
    text_add_without_bidi_controls(field(&fields, "description"), buffer_span(&demo->author));
    buffer_add_string(field(&fields, "script"), "demo.js");
    buffer_add_string(field(&fields, "liked"), gallery->liked ? "true" : "false");
    buffer_add_string(field(&fields, "writable"),
                      call->service->settings.gallery_mode == GALLERY_READONLY ? "" : "yes");
    buffer_add_string(field(&fields, "has_more"), gallery->page.has_more ? "yes" : "");
    add_each(field(&fields, "parent"), call, "card.html", &gallery->parent,
             gallery->parent.number != 0);
    add_each(field(&fields, "remixes"), call, "card.html", gallery->page.at, gallery->page.count);
    page_reply(call->exchange, 200, "demo.html", &fields);
    return true;
}

const struct handler demo_page_handler = {
    .parse = gallery_request_begin,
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
    describe_demo(&fields, demo);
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
