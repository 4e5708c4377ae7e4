/* /gallery, /a/{id} and /feed.xml, all readable without JavaScript. */
#include "core/languages/languages.h"
#include "server/base/clock.h"
#include "server/base/error_kinds.h"
#include "server/gallery/senders.h"
#include "server/http/reply.h"
#include "server/routes/common/page.h"
#include "server/routes/common/showcase.h"
#include "server/routes/gallery/cards.h"
#include "server/routes/gallery/gallery_request.h"
#include "server/routes/gallery/handlers.h"

enum { PAGE_SIZE = 24, FEED_SIZE = 30, SHELF_SIZE = 4, TAGS_SHOWN = 14 };

/* Adds /gallery and the query for `listing`. */
static void add_address(struct buffer *out, const struct call *call, const struct listing *listing)
{
    size_t bare_size = out->size + call->service->settings.base_path.size + sizeof "/gallery" - 1;
    buffer_add_span(out, call->service->settings.base_path);
    buffer_add_string(out, "/gallery");
    listing_add_short_query(out, listing, PAGE_SIZE);
    if (out->size == bare_size) /* That is the front page. */
        buffer_add_string(out, "?sort=newest");
}

/* A link to the first page of `listing`. */
static void add_choice(struct buffer *out, const struct call *call, struct listing listing,
                       const char *label, bool is_current)
{
    struct fields fields = {0};
    listing.below = INT64_MAX;
    add_address(field(&fields, "address"), call, &listing);
    buffer_add_string(field(&fields, "label"), label);
    buffer_add_string(field(&fields, "is_current"), is_current ? "yes" : "");
    template_fill(out, "choice.html", &fields);
    fields_free(&fields);
}

static void add_choices(struct fields *fields, const struct call *call)
{
    static const struct {
        enum order order;
        const char *label;
    } orders[] = {{ORDER_NEWEST, "New"},        {ORDER_HOT, "Hot"},
                  {ORDER_FEATURED, "Featured"}, {ORDER_LIKED, "Most liked"},
                  {ORDER_SHORTEST, "Shortest"}, {ORDER_RANDOM, "Random"}};
    const struct listing *listing = &call->gallery->listing;
    struct listing other = *listing; /* It only borrows the buffers. */
    for (int i = 0; i < COUNT_OF(orders); i++) {
        other.order = orders[i].order;
        add_choice(field(fields, "orders"), call, other, orders[i].label,
                   other.order == listing->order && !listing->is_front);
    }
    other.order = listing->order;
    for (const struct language *const *language = languages; *language; language++) {
        bool is_current = *language == language_find(buffer_span(&listing->lang));
        other.lang = (struct buffer){0}; /* Choosing the current one again lets go of it. */
        buffer_add_string(&other.lang, is_current ? "" : (*language)->name);
        add_choice(field(fields, "languages"), call, other, (*language)->title, is_current);
        buffer_free(&other.lang);
    }
}

/* Names what narrows the list, if anything does. */
static void add_subject(struct buffer *out, const struct gallery_request *gallery)
{
    const struct listing *listing = &gallery->listing;
    if (gallery->subject.id.size)
        buffer_add_span(out, buffer_span(&gallery->subject.name));
    else if (listing->tag.size)
        buffer_printf(out, "#%s", listing->tag.data);
    else if (listing->author.size)
        buffer_printf(out, "Under the name %s", listing->author.data);
    else if (listing->parent.size)
        buffer_add_string(out, "Remixes");
}

static void add_paging(struct fields *fields, const struct call *call)
{
    const struct gallery_request *gallery = call->gallery;
    struct listing other = gallery->listing;
    if (gallery->page.has_more) {
        other.below = gallery->page.at[gallery->page.count - 1].rank;
        add_address(field(fields, "next"), call, &other);
    }
    other.below = INT64_MAX;
    if (gallery->listing.below != INT64_MAX)
        add_address(field(fields, "first"), call, &other);
    other.order = other.order == ORDER_RANDOM ? ORDER_NEWEST : other.order;
    listing_add_short_query(field(fields, "feed_query"), &other, other.limit);
}

static bool are_same_and_known(const struct buffer *a, const struct buffer *b)
{
    return a->size && span_equals(buffer_span(a), buffer_span(b));
}

/* One that nobody likes yet is only new. One that is crowded out needs a second like, as the first
 * may be its author's. */
static bool is_liked_enough(const struct demo *demo)
{
    return demo->likes >= (demo->crowded ? 2 : 1);
}

/* An address or an author has one place, so that liking one's own demos cannot fill the shelf. */
static bool belongs_on_hot_shelf(const struct demos *hot, int index)
{
    const struct demo *demo = &hot->at[index];
    for (const struct demo *hotter = hot->at; hotter < demo; hotter++)
        if (is_liked_enough(hotter) && (are_same_and_known(&hotter->sender, &demo->sender) ||
                                        are_same_and_known(&hotter->owner, &demo->owner)))
            return false;
    return is_liked_enough(demo);
}

static void add_shelves(struct fields *fields, const struct call *call)
{
    const struct gallery_request *gallery = call->gallery;
    cards_add(field(fields, "featured"), call, "card.html", gallery->featured.at,
              gallery->featured.count);
    for (int i = 0, shown = 0; i < gallery->hot.count && shown < SHELF_SIZE; i++)
        if (belongs_on_hot_shelf(&gallery->hot, i)) {
            cards_add(field(fields, "hot"), call, "card.html", &gallery->hot.at[i], 1);
            shown++;
        }
    cards_add_tags(field(fields, "tags"), call, "tag.html", buffer_span(&gallery->tags));
    buffer_add_string(field(fields, "is_front"), "yes");
}

static bool reply_gallery(struct call *call, struct error *err)
{
    (void)err;
    const struct gallery_request *gallery = call->gallery;
    struct fields fields = {0};
    add_subject(field(&fields, "title"), gallery);
    if (!field(&fields, "title")->size)
        buffer_add_string(field(&fields, "title"), "Gallery");
    buffer_add_string(field(&fields, "description"), "Pictures drawn by tiny programs.");
    buffer_add_string(field(&fields, "script"), "gallery.js");
    buffer_add_span(field(&fields, "q"), buffer_span(&gallery->listing.search));
    if (gallery->subject.id.size)
        buffer_add(field(&fields, "claimed"),
                   timestamp_of(gallery->subject.created, (char[TIMESTAMP_SIZE]){0}),
                   sizeof "YYYY-MM-DD" - 1);
    page_preload_module(&fields, default_language);
    page_mark_section(&fields, "in_gallery");
    showcase_describe_site(&fields, call, "/gallery");
    add_choices(&fields, call);
    add_paging(&fields, call);
    if (gallery->listing.is_front)
        add_shelves(&fields, call);
    cards_add(field(&fields, "cards"), call, "card.html", gallery->page.at, gallery->page.count);
    page_reply(call->exchange, 200, "gallery.html", &fields);
    return true;
}

static bool parse_gallery(struct call *call, struct error *err)
{
    if (!gallery_request_begin_listing(call, PAGE_SIZE, err))
        return false;
    struct listing *listing = &call->gallery->listing;
    if (call->captures[0].data)
        buffer_set(&listing->owner, call->captures[0]);
    /* A tracking parameter, or an empty search, leaves it the front page. */
    struct buffer query = {0};
    listing_add_short_query(&query, listing, PAGE_SIZE);
    listing->is_front = !query.size && !query.failed && !span_find(call->exchange->query, "sort=");
    buffer_free(&query);
    return true;
}

static void load_shelf(struct db *db, enum order order, int count, struct demos *out)
{
    struct listing shelf = LISTING(count);
    shelf.order = order;
    listing_fetch(db, &shelf, out);
}

static void load_list(struct call *call, struct db *db)
{
    struct gallery_request *gallery = call->gallery;
    struct span owner = buffer_span(&gallery->listing.owner);
    if (owner.size &&
        (!authors_find(db, owner, &gallery->subject) || senders_has_banned_author(db, owner)))
        db_refuse(db, ERROR_NOT_FOUND, "There is no such author.");
    gallery_load_page(call, db);
    if (!gallery->listing.is_front)
        return;
    load_shelf(db, ORDER_FEATURED, SHELF_SIZE, &gallery->featured);
    load_shelf(db, ORDER_HOT, PAGE_SIZE, &gallery->hot);
    listing_add_popular_tags(db, &gallery->tags, TAGS_SHOWN);
}

const struct handler gallery_page_handler = {
    .parse = parse_gallery, .load = load_list, .reply = reply_gallery};

static bool parse_random(struct call *call, struct error *err)
{
    if (!gallery_request_begin_listing(call, 1, err))
        return false;
    call->gallery->listing.order = ORDER_RANDOM;
    return true;
}

static bool reply_random(struct call *call, struct error *err)
{
    (void)err;
    const struct demos *page = &call->gallery->page;
    struct buffer location = {0}, empty = {0};
    buffer_add_span(&location, call->service->settings.base_path);
    buffer_printf(&location, page->count ? "/d/%s" : "/gallery%s",
                  page->count ? page->at->id.data : "");
    reply_buffer(call->exchange, 302, "text/plain; charset=utf-8", &empty);
    reply_header(call->exchange, "Location", buffer_span(&location).data);
    buffer_free(&location);
    return true;
}

const struct handler random_demo_handler = {
    .parse = parse_random, .load = gallery_load_page, .reply = reply_random};

static bool reply_account(struct call *call, struct error *err)
{
    (void)err;
    struct fields fields = {0};
    buffer_add_string(field(&fields, "title"), "Your name");
    buffer_add_string(field(&fields, "script"), "account.js");
    page_mark_section(&fields, "in_gallery");
    page_reply(call->exchange, 200, "account.html", &fields);
    return true;
}

const struct handler account_page_handler = {.reply = reply_account};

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
    add_subject(field(&fields, "subject"), gallery);
    listing_add_short_query(field(&fields, "query"), &gallery->listing, FEED_SIZE);
    cards_add(field(&fields, "entries"), call, "entry.xml", page->at, page->count);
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
    .load = load_list,
    .reply = reply_feed,
};
