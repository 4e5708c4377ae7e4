/* One HTTP request and its reply. A route either replies, or suspends the exchange and replies in
 * the step that follows. Only exchange_wake() may be called from another thread. */
#pragma once

#include "server/http/connections.h"
#include "server/routes/common/service.h"

#include <cJSON.h>

enum { MAX_CAPTURES = 2 };

enum method {
    METHOD_GET = 1 << 0, /* HEAD too. */
    METHOD_POST = 1 << 1,
    METHOD_PATCH = 1 << 2,
    METHOD_DELETE = 1 << 3,
    METHOD_OPTIONS = 1 << 4,
};

struct exchange;
typedef void exchange_step(struct exchange *exchange);

struct exchange {
    struct service *service;
    struct MHD_Connection *library_connection;
    struct connection *connection;
    int64_t started_ns;

    const char *method_name;
    enum method method;          /* 0 for one that we do not know. */
    struct span path, query;     /* As in struct target. */
    struct span host;            /* As the client named it, unchecked; absent if it did not. */
    const struct error *refusal; /* If not NULL, it broke a limit and must be answered with this. */
    struct upload body;
    struct memory_account scratch;      /* See exchange_reserve(). */
    const char *route;                  /* Its pattern. */
    struct span captures[MAX_CAPTURES]; /* What the route's {names} matched. */

    /* What a route keeps between steps. It is released with the exchange. */
    struct request *request;
    struct result *result;
    bool was_cached;
    void *state;
    void (*free_state)(void *state); /* May be NULL. */
    exchange_step *next_step, *with_result;
    void (*with_fault)(struct exchange *exchange, const struct error *err); /* Or a JSON error. */

    int status; /* 0 until there is a reply. */
    struct MHD_Response *response;
    size_t reply_size;
    bool any_origin; /* Pages of other sites may read the reply. */
};

/* Absent if it was not sent. */
struct span exchange_header(const struct exchange *exchange, const char *name);

/* Adds the items of a header that is a list, from all of its lines, each after a comma. */
void exchange_add_header_list(const struct exchange *exchange, const char *name,
                              struct buffer *out);

/* Who is asking: the peer, or whoever a trusted proxy speaks for. */
struct address exchange_client(const struct exchange *exchange);

/* Tells the host if the request came through a proxy whose word on that is not taken. */
void exchange_check_proxy(const struct exchange *exchange);

/* Adds the address under which this visitor reaches us, with no final slash. */
void exchange_add_origin(const struct exchange *exchange, struct buffer *out);

/* Charges working memory, until the exchange next waits or has its reply. */
bool exchange_reserve(struct exchange *exchange, size_t bytes, struct error *err);

/* Parks the connection; `next` runs after exchange_wake(), which must follow exactly once. */
void exchange_suspend(struct exchange *exchange, exchange_step *next);
void exchange_wake(void *exchange);

/* Ends any wait for a render this long after the request came. */
void exchange_set_deadline(struct exchange *exchange, int64_t ms);
bool exchange_is_overdue(const struct exchange *exchange);
