/* What the gallery's routes share: who is asking, and what the database steps leave for the reply.
 */
#pragma once

#include "server/gallery/authors.h"
#include "server/gallery/comments.h"
#include "server/gallery/db_worker.h"
#include "server/gallery/listing.h"
#include "server/routes/common/call.h"

#include <cJSON.h>

struct gallery_request {
    /* Who is asking. See access.h. */
    struct address client;
    struct span token; /* The bearer's; absent for none. */
    bool is_admin;
    struct author author; /* Whose key the token is, as of the latest transaction. */
    /* A token that is not the admin's is a guess at it, unless it proves to be a key or the demo's
     * own. */
    enum { ATTEMPT_NONE, ATTEMPT_COUNTED, ATTEMPT_OVER_LIMIT } token_attempt;
    struct error attempt_refusal; /* For ATTEMPT_OVER_LIMIT. */

    /* What is asked. */
    struct buffer id; /* Of the demo or the author that it is about; empty for none. */
    cJSON *body;      /* NULL for none. */
    struct listing listing;
    struct demo draft;  /* The labels and the program of a new or edited demo. */
    struct buffer text; /* Of a report or a comment, or an edited layout. */

    /* What was found or made. */
    struct demo demo, parent;            /* A `number` of 0 stands for none. */
    char loaded_program[HASH_TEXT_SIZE]; /* For an edit: a hash of what `demo` had at LOAD. */
    struct demos page;
    struct demos featured, hot, versions;
    struct comments comments;
    struct author subject;        /* The one that a page or a claim is about. */
    struct buffer tags;           /* The popular ones. */
    cJSON *answer;                /* What a database step has made of the reply. */
    struct buffer new_secret;     /* An edit token or a key that has just been made. */
    bool liked;                   /* Whether the client likes `demo`. */
    struct memory_account memory; /* For `body`, and the lists. */

    /* The step that a database worker has been given, and how it ended. */
    struct db_task task;
    struct call *call;
    call_db_step *db_step;
    enum db_use db_use;
    bool failed;
    struct error error;
};

/* Gives the call its gallery request, about the demo that its path names. The client is anonymous.
 */
bool gallery_request_begin(struct call *call, struct error *err);
/* The same for a list, with the filters of the query. */
bool gallery_request_begin_listing(struct call *call, int default_limit, struct error *err);
void gallery_request_free(struct gallery_request *gallery);

/* Suspends the call while a database worker runs `step` in a transaction. */
void gallery_request_submit(struct call *call, call_db_step *step, enum db_use use);
/* After the wake: whether that was committed. */
bool gallery_request_collect(struct call *call, struct error *err);

/* A `reply` that sends `answer`, with 200. */
call_step gallery_reply_answer;
/* Sets `listing` from the query. A list of comments uses its cursor and its limit. */
bool gallery_read_paging(struct call *call, int default_limit, struct error *err);

/* What follows is for database steps. */

call_db_step gallery_load_page, gallery_load_public;
/* Sets `demo` to the one asked for, if it is public, or refuses with `not_found`. */
bool gallery_find_public(struct gallery_request *gallery, struct db *db);
/* The same if the client may see it, whatever its status. */
bool gallery_find_visible(struct gallery_request *gallery, struct db *db);
/* Whether the client is the admin, or has the key or the token of `demo`. */
bool gallery_may_edit(const struct gallery_request *gallery);
/* The status that a post of this client's gets. */
const char *gallery_new_status(const struct call *call);
/* Sets `out` to the client's hash, unless it is the admin, whom no ban may reach. */
void gallery_identify_sender(const struct gallery_request *gallery, struct db *db,
                             struct buffer *out);
/* The most prominent thing that an edit changed. A card shows the picture, title and name. */
enum edit_extent { EDITED_OWNER, EDITED_NOTES, EDITED_CARD };
/* Saves `demo` as this client's post, without the approval or the shelf that the edit has cost it.
 */
void gallery_save_edit(struct call *call, struct db *db, enum edit_extent extent);
/* Sets `parent`, if the demo has one that is public. */
void gallery_find_parent(struct gallery_request *gallery, struct db *db);
/* The hash by which the demo's likes and reports know the client. */
struct span gallery_visitor(const struct gallery_request *gallery, char hash[HASH_TEXT_SIZE]);
