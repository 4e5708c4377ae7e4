/* Comments on demos. Each call belongs in a transaction, and db_finish() says if it worked. */
#pragma once

#include "server/gallery/db.h"
#include "server/gallery/demo.h"

enum { COMMENT_MAX_TEXT = 2000, COMMENTS_PER_DEMO = 1000 };

/* The members that are stored and exported, under these names, beside `created`. */
#define COMMENT_TEXTS(TEXT) TEXT(id) TEXT(status) TEXT(text) TEXT(author) TEXT(owner) TEXT(sender)

/* Start with {0}. Its status is a demo's, but one that is deleted leaves no row. */
struct comment {
    struct buffer id, status, text;
    struct buffer author, owner, sender; /* As a demo's. */
    struct buffer demo_id, demo_title;   /* Only read. */
    int64_t number, demo, created, reports;
};

/* Start with {0}. */
struct comments {
    int count;
    struct comment *at;
    bool has_more;
};

void comment_free(struct comment *comment);
void comments_free(struct comments *comments);

/* Fills `out` and returns true if there is such a comment, whatever its status. */
bool comments_find(struct db *db, struct span id, struct comment *out);

/* A demo's public comments and `owner`'s pending ones, oldest first, after the number `after`. */
void comments_fetch_thread(struct db *db, const struct demo *demo, struct span owner, int64_t after,
                           int limit, struct comments *out);
/* Those of every demo that have a status, and perhaps reports, newest first. */
void comments_fetch_queue(struct db *db, const char *status, bool reported, int64_t below,
                          int limit, struct comments *out);
/* All of a demo's, oldest first. */
void comments_fetch_all(struct db *db, const struct demo *demo, struct comments *out);

/* Gives a new comment its id and time, and stores it. It refuses past the demo's limit. */
void comments_post(struct db *db, struct comment *comment);
/* Stores one that is whole, unless its id is taken, and sets its number. */
void comments_insert(struct db *db, struct comment *comment);
/* That settles its reports. */
void comments_set_status(struct db *db, struct comment *comment, const char *status);
void comments_delete_all(struct db *db, const struct demo *demo);
