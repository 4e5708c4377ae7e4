/* What the gallery's routes share. A route reads its input, has a clerk run a task in a
 * transaction, and replies from what the task left in the visit, once that has been committed. */
#pragma once

#include "server/gallery/db_worker.h"
#include "server/gallery/listing.h"
#include "server/http/exchange.h"

struct visit;
/* Runs on a clerk's thread. It refuses with visit_refuse(). */
typedef void visit_task(struct visit *visit, struct db *db);

struct visit {
    struct db_task db_task;
    struct exchange *exchange;
    visit_task *task;
    exchange_step *then;
    bool writes, failed;
    struct error error;

    struct span id;    /* Of the demo in the path. */
    struct span token; /* The bearer's; absent for none. */
    bool is_admin;
    /* A token that is not the admin's is a guess at it, unless it proves to be the demo's own. */
    enum { GUESS_NONE, GUESS_COUNTED, GUESS_OVER_LIMIT } guess;
    struct error guess_refusal; /* For GUESS_OVER_LIMIT. */
    struct address client;
    cJSON *body, *reply;
    struct listing listing;
    struct demo demo, other, draft;
    struct demos page;
    struct buffer text;
    bool liked;
    struct memory_account memory; /* For `body` and `page`. */
};

/* Each makes the exchange's visit, or returns NULL if it has had to reply with an error. */

/* For what looks the same to everybody. It ignores any token. */
struct visit *visit_begin(struct exchange *exchange);
/* Also reads the bearer token, within the client's allowance of wrong ones. */
struct visit *visit_begin_with_token(struct exchange *exchange);
/* Also refuses other sites' pages and a read-only gallery's visitors, and parses any body. */
struct visit *visit_begin_change(struct exchange *exchange);
/* For a read or a change that needs the admin token. */
struct visit *visit_begin_as_admin(struct exchange *exchange);

/* Runs `task`, and then `then` back on an HTTP thread, or replies with the error. */
void visit_read(struct visit *visit, visit_task *task, exchange_step *then);
void visit_write(struct visit *visit, visit_task *task, exchange_step *then);

/* Fetches the page that the query asks for, and then runs `then`. */
void visit_list(struct exchange *exchange, int default_limit, exchange_step *then);

/* Fails the task's transaction. Returns false. */
bool visit_refuse(struct db *db, const char *kind, const char *message);
/* Finds the path's demo, if it is public, or refuses with `not_found`. */
bool visit_find_public(struct visit *visit, struct db *db);
/* Sets `other` to the demo's parent, if that is public. */
void visit_find_parent(struct visit *visit, struct db *db);
/* Takes one from the client's allowance. Returns false if it has had to reply with 429. */
bool visit_spend(struct visit *visit, enum gallery_action action);

/* Who the client is, as far as the visit's demo is concerned. */
struct span visit_visitor(const struct visit *visit, char hash[HASH_TEXT_SIZE]);

cJSON *json_of_demo(const struct exchange *exchange, const struct demo *demo);
/* As {demos, next}. */
cJSON *json_of_page(const struct exchange *exchange, const struct demos *page);
