/* A request for a picture: parsed, checked and canonical. */
#pragma once

#include "core/render/render.h"
#include "server/base/upload.h"
#include "server/request/arguments.h"

/* A BLAKE2b digest of all that decides a result. Nobody can make two requests share one. */
struct key {
    uint8_t bytes[32];
};

/* Unchanged once it is shared, so threads may read it freely. */
struct request {
    atomic_int references;
    struct program program; /* Its language is NULL and its code absent until they are known. */
    struct render_options options;
    /* Unless it is told, a browser gets a page and any other client JSON. */
    enum {
        ON_ERROR_UNSET,
        ON_ERROR_JSON,
        ON_ERROR_IMAGE,
        ON_ERROR_SOFT,
        ON_ERROR_PARTIAL
    } on_error;
    struct buffer code, source_code, console; /* Behind the program's spans. */
    struct upload upload;                     /* Likewise, where the request must keep it alive. */
    struct buffer dropped_characters;         /* What the language passed over in the code. */
    struct buffer ignored;                    /* Parameters, as in struct arguments. */
    unsigned guesses;
    struct memory_account memory; /* For the buffers, once request_charge() has been called. */
};

/* Returns NULL when out of memory. */
struct request *request_new(void);
struct request *request_retain(struct request *request);
void request_release(struct request *request);

/* Fills a new request, and uses up `arguments`, which the caller still frees. After a failure the
 * request holds as much as was understood. */
bool request_read(struct request *request, struct arguments *arguments, struct error *err);

/* request_new() and request_read(), for a caller with no use for a partial request. Frees
 * `arguments`. */
struct request *request_from(struct arguments *arguments, struct error *err);
/* The first part of request_read() alone: the language and the code. */
bool request_read_code(struct request *request, struct arguments *arguments, struct error *err);

/* Charges its buffers to the memory budget, before it is queued. */
bool request_charge(struct request *request, struct error *err);
/* What it holds of that budget, with its upload. */
size_t request_memory_bytes(const struct request *request);

/* Whether it might have several frames, told without drawing it. */
bool request_may_move(const struct request *request);

struct key request_key(const struct request *request);

/* Adds `?name=value&…` for each parameter that shapes the picture and is not at its default. */
void request_add_query(const struct request *request, struct buffer *out);

/* The request for the card that shows why `failed` failed. Returns NULL when out of memory. */
struct request *request_for_card(const struct request *failed, const struct error *err);

/* Adds what was guessed in reading the code, to an error that a wrong guess could explain. */
void request_explain_guesses(const struct request *request, struct error *err);
/* Adds what was dropped, guessed, flattened or shrunk, in reading it and in rendering it:
 * sentences, each with a line feed. */
void request_add_warnings(struct buffer *out, const struct request *request,
                          const struct rendering *rendering);

/* The whole link that the code or the link is, if it is one; otherwise absent. */
struct span request_find_link(const struct arguments *arguments, unsigned *guesses);
