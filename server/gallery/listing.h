/* Pages of demos. Each takes about as long however many demos there are. */
#pragma once

#include "server/gallery/store.h"

enum order {
    ORDER_NEWEST,
    ORDER_LIKED,
    ORDER_SHORTEST,
    ORDER_HOT,
    ORDER_RANDOM,
    ORDER_FEATURED,
    ORDER_COUNT
};
extern const char *const order_names[ORDER_COUNT];

/* Start with LISTING(), and fill in what narrows it. */
struct listing {
    const char *status;
    bool reported;
    bool is_front; /* It leaves out the demos that are crowded out. For the order "newest". */
    struct buffer lang, author, owner, tag, parent, search; /* Empty for any. */
    enum order order;
    int64_t below; /* The rank at which the page before ended. */
    int limit;
};

#define LISTING(count) \
    ((struct listing){.status = STATUS_PUBLIC, .below = INT64_MAX, .limit = (count)})

/* Reads lang, author, author_id, tag, parent, q, sort, limit and cursor from a query. */
bool listing_read(struct listing *listing, struct span query, struct error *err);
/* Narrows it to public, pending, reported or removed demos. */
bool listing_choose_status(struct listing *listing, struct span name, struct error *err);
/* Adds `?` and the query that gives this very page, without defaults; nothing if that is empty. */
void listing_add_short_query(struct buffer *out, const struct listing *listing, int default_limit);
void listing_free(struct listing *listing);

/* The order "random" has one page, which is another each time. */
void listing_fetch(struct db *db, const struct listing *listing, struct demos *out);
/* Adds the cursor of the page after `page`, if there is one. */
void listing_add_cursor(struct buffer *out, const struct demos *page);

/* Adds the tags that the latest demos use most, with a space between. */
void listing_add_popular_tags(struct db *db, struct buffer *out, int count);
