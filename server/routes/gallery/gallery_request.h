/* What the gallery's routes share: who is asking, and what the database steps leave for the reply.
 */
#pragma once

#include "server/gallery/db_worker.h"
#include "server/gallery/listing.h"
#include "server/routes/common/call.h"

#include <cJSON.h>

struct gallery_request {
    /* Who is asking. See access.h. */
    struct address client;
    struct span token; /* The bearer's; absent for none. */
    bool is_admin;
    /* A token that is not the admin's is a guess at it, unless it proves to be the demo's own. */
    enum { ATTEMPT_NONE, ATTEMPT_COUNTED, ATTEMPT_OVER_LIMIT } token_attempt;
    struct error attempt_refusal; /* For ATTEMPT_OVER_LIMIT. */

    /* What is asked. */
    struct buffer id; /* Of the demo that it is about; empty for none. */
    cJSON *body;      /* NULL for none. */
    struct listing listing;
    struct demo draft;    /* The labels and the program of a new or edited demo. */
    struct buffer reason; /* Of a report. */

    /* What was found or made. */
    struct demo demo, parent;            /* A `number` of 0 stands for none. */
    char loaded_program[HASH_TEXT_SIZE]; /* For an edit: a hash of what `demo` had at LOAD. */
    struct demos page;
    cJSON *reports;
    struct buffer edit_token;     /* Of a demo that has just been published. */
    bool liked;                   /* Whether the client likes `demo`. */
    struct memory_account memory; /* For `body` and `page`. */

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

/* What follows is for database steps. */

call_db_step gallery_load_page, gallery_load_public;
/* Fails the transaction. Returns false. */
bool gallery_refuse(struct db *db, const char *kind, const char *message);
/* Sets `demo` to the one asked for, if it is public, or refuses with `not_found`. */
bool gallery_find_public(struct gallery_request *gallery, struct db *db);
/* Sets `parent`, if the demo has one that is public. */
void gallery_find_parent(struct gallery_request *gallery, struct db *db);
/* The hash by which the demo's likes and reports know the client. */
struct span gallery_visitor(const struct gallery_request *gallery, char hash[HASH_TEXT_SIZE]);
