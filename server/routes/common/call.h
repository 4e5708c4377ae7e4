/* A call is one request on its way through the server, and a handler is what its route does at each
 * step of that way. ../pipeline.c runs the steps. */
#pragma once

#include "server/gallery/db.h"
#include "server/http/exchange.h"
#include "server/routes/common/service.h"

#include <cJSON.h>

enum { MAX_CAPTURES = 3 };

/* In the order in which they run. The exchange may be suspended before LOADED, RENDERED and STORED.
 */
enum step {
    STEP_ROUTE,
    STEP_PARSE,
    STEP_LOAD,
    STEP_LOADED,
    STEP_PLAN,
    STEP_RENDER,
    STEP_RENDERED,
    STEP_CHECK,
    STEP_STORE,
    STEP_STORED,
    STEP_REPLY,
};

/* It belongs to its HTTP thread, except that a database worker has it during `load` and `store`. */
struct call {
    struct exchange *exchange;
    struct service *service;
    const struct handler *handler;
    enum step step;                     /* The next to run. */
    struct span captures[MAX_CAPTURES]; /* What the route's {names} matched. */

    struct request *request; /* The picture that it is about; NULL until that has been read. */
    struct result *result;   /* What came of rendering that. */
    const char *card_kind;   /* If `request` is for an error card: the error's kind. */

    struct demo_link *demo_link;      /* If its program was given as a link to a demo. */
    struct gallery_request *gallery;  /* For the gallery's routes. */
    const struct chat_platform *chat; /* For a slash command, once its signature is checked. */
};

/* Returns false with `err` to end the call with that error. One that replies ends it too. */
typedef bool call_step(struct call *call, struct error *err);
/* Runs in a transaction on a database worker's thread, and refuses through db_fail(). */
typedef void call_db_step(struct call *call, struct db *db);

enum render_need {
    RENDER_NOTHING,
    RENDER_FILE,
    RENDER_DESCRIPTION, /* Every frame is drawn, for its size, delays and errors, but no file. */
};

/* Every member may be left out, as long as some step replies. */
struct handler {
    call_step *parse;        /* Reads the exchange. It may choose another handler for the rest. */
    call_db_step *load;      /* Reads from the gallery. */
    call_step *plan;         /* Makes the call's request, if that depends on what was loaded. */
    enum render_need render; /* Gets the request's result, from a cache or by rendering. */
    call_step *check;        /* The last chance to refuse before anything is changed. */
    call_db_step *store;     /* Changes the gallery. */
    call_step *reply;

    /* Answers any step's error, in place of call_reply_error(). */
    void (*reply_error)(struct call *call, const struct error *err);
    bool draws_error_cards;     /* It honours on_error=image. */
    bool is_embedded;           /* Its page is for a frame, and so is the page of an error. */
    bool shows_failed_programs; /* A result that is the program's error goes on to `reply`. */
};

/* Makes the call's request from `arguments`, which it frees. After a failure the request holds as
 * much as was understood, or is NULL. */
bool call_take_request(struct call *call, struct arguments *arguments, struct error *err);
/* The same, after adding the query and any body to `arguments`. */
bool call_read_request(struct call *call, struct arguments *arguments, struct error *err);
/* The usual `parse`: the same with no other arguments. */
call_step call_parse_request;

/* The usual `reply` of a change that has nothing to say. */
call_step call_reply_no_content;
/* Adds X-Cache and Server-Timing to the reply. */
void call_report_timing(struct call *call);

/* Adds X-Warning, and X-Error-Kind for a partial result. */
void call_report_warnings(struct call *call);

/* As json_of_urls(), at the address by which this visitor reaches us. */
cJSON *call_urls(const struct call *call, const struct request *request);
