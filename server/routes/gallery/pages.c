/* /gallery, /d/{id} and /feed.xml, all readable without JavaScript. */
#include "core/base/text.h"
#include "core/encode/gif.h"
#include "core/languages/languages.h"
#include "server/base/clock.h"
#include "server/http/reply.h"
#include "server/request/query.h"
#include "server/routes/common/call.h"
#include "server/routes/common/page.h"
#include "server/routes/gallery/gallery_request.h"
#include "server/routes/routes.h"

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
static void add_each(struct buffer *out, const struct exchange *exchange, const char *template,
                     const struct demo *demos, int count)
{
    for (const struct demo *demo = demos; demo < demos + count; demo++) {
        struct request *request = demo_request(demo, &(struct error){0});
        if (!request)
            continue;
        const struct language *language = request->program.language;
        struct fields fields = {0};
        describe_demo(&fields, demo);
        page_set_addresses(&fields, exchange);
        buffer_add_string(field(&fields, "language"), language->title);
        buffer_printf(field(&fields, "size"), "%" PRId64, demo->size);
        page_add_poster_path(field(&fields, "poster"), request, 1);
        request->options.scale = 1;
        if (request->options.t == UNSET && language_may_move(&request->program))
            add_program_path(field(&fields, "motion"), request, "i", gif_format.name);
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

static void send_gallery(struct exchange *exchange)
{
    const struct visit *visit = exchange->state;
    struct fields fields = {0};
    buffer_add_string(field(&fields, "title"), "Gallery");
    buffer_add_string(field(&fields, "description"), "Pictures drawn by tiny programs.");
    buffer_add_string(field(&fields, "script"), "gallery.js");
    add_controls(&fields, &visit->listing);
    add_each(field(&fields, "cards"), exchange, "card.html", visit->page.at, visit->page.count);
    listing_add_cursor(field(&fields, "cursor"), &visit->page);
    page_reply(exchange, "gallery.html", &fields);
}

void route_gallery(struct exchange *exchange)
{
    visit_list(exchange, PAGE_SIZE, send_gallery);
}

static void send_feed(struct exchange *exchange)
{
    const struct visit *visit = exchange->state;
    const struct demos *page = &visit->page;
    struct fields fields = {0};
    struct buffer feed = {0};
    int64_t updated = 0;
    for (int i = 0; i < page->count; i++)
        updated = MAX(updated, demo_edited_at(&page->at[i]));
    buffer_add_string(field(&fields, "updated"), timestamp_of(updated, (char[TIMESTAMP_SIZE]){0}));
    exchange_add_origin(exchange, field(&fields, "origin"));
    listing_add_short_query(field(&fields, "query"), &visit->listing, FEED_SIZE);
    add_each(field(&fields, "entries"), exchange, "entry.xml", page->at, page->count);
    template_fill(&feed, "feed.xml", &fields);
    fields_free(&fields);
    reply_buffer(exchange, 200, "application/atom+xml; charset=utf-8", &feed);
}

void route_feed(struct exchange *exchange)
{
    visit_list(exchange, FEED_SIZE, send_feed);
}

static void fetch_with_lineage(struct visit *visit, struct db *db)
{
    if (!visit_find_public(visit, db))
        return;
    visit_find_parent(visit, db);
    visit->listing = LISTING(REMIXES_SHOWN);
    buffer_add_span(&visit->listing.parent, visit->id);
    listing_fetch(db, &visit->listing, &visit->page);
    visit->liked =
        store_has_liked(db, &visit->demo, visit_visitor(visit, (char[HASH_TEXT_SIZE]){0}));
}

static void send_demo_page(struct exchange *exchange)
{
    const struct visit *visit = exchange->state;
    const struct demo *demo = &visit->demo;
    struct fields fields = {0};
    exchange_add_origin(exchange, field(&fields, "url"));
    buffer_printf(field(&fields, "url"), "/d/%s", demo->id.data);
    describe_demo(&fields, demo);
    page_describe_result(&fields, exchange);
    buffer_printf(field(&fields, "description"), "%" PRId64 " bytes of %s%s", demo->size,
                  exchange->request->program.language->title, demo->author.size ? " by " : "");
    text_add_without_bidi_controls(field(&fields, "description"), buffer_span(&demo->author));
    buffer_add_string(field(&fields, "script"), "demo.js");
    buffer_add_string(field(&fields, "liked"), visit->liked ? "true" : "false");
    buffer_add_string(field(&fields, "writable"),
                      exchange->service->settings.gallery_mode == GALLERY_READONLY ? "" : "yes");
    buffer_add_string(field(&fields, "has_more"), visit->page.has_more ? "yes" : "");
    add_each(field(&fields, "parent"), exchange, "card.html", &visit->other,
             visit->other.number != 0);
    add_each(field(&fields, "remixes"), exchange, "card.html", visit->page.at, visit->page.count);
    page_reply(exchange, "demo.html", &fields);
}

static void send_demo_oembed(struct exchange *exchange)
{
    const struct demo *demo = &((const struct visit *)exchange->state)->demo;
    struct buffer title = {0}, author = {0};
    text_add_without_bidi_controls(&title, buffer_span(&demo->title));
    text_add_without_bidi_controls(&author, buffer_span(&demo->author));
    reply_oembed(exchange, buffer_span(&title), buffer_span(&author));
    buffer_free(&title);
    buffer_free(&author);
}

static void describe_then_send(struct exchange *exchange)
{
    struct error err;
    exchange->request = demo_request(&((const struct visit *)exchange->state)->demo, &err);
    if (exchange->request)
        step_get_description(exchange, span_is(span_of(exchange->route), "/oembed")
                                           ? send_demo_oembed
                                           : send_demo_page);
    else
        reply_error(exchange, &err);
}

void show_demo(struct exchange *exchange, struct span id)
{
    struct visit *visit = visit_begin(exchange);
    if (!visit)
        return;
    buffer_add_span(&visit->text, id);
    visit->id = buffer_span(&visit->text);
    visit_read(visit, fetch_with_lineage, describe_then_send);
}

void route_demo_page(struct exchange *exchange)
{
    show_demo(exchange, exchange->captures[0]);
}
