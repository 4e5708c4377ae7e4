/* One HTTP request and its reply. Its handler either replies, or suspends it and is run again after
 * the wake. Only exchange_wake() may be called from another thread. */
#pragma once

#include "server/base/settings.h"
#include "server/base/upload.h"
#include "server/http/connections.h"

enum method {
    METHOD_GET = 1 << 0, /* HEAD too. */
    METHOD_POST = 1 << 1,
    METHOD_PATCH = 1 << 2,
    METHOD_DELETE = 1 << 3,
    METHOD_OPTIONS = 1 << 4,
};

enum cache_outcome { CACHE_NOT_ASKED, CACHE_HIT, CACHE_MISS };

struct exchange {
    const struct settings *settings;
    const char *listen_address; /* A URL, or "unix:" and a path. */
    struct MHD_Connection *library_connection;
    struct connection *connection;

    /* The request. */
    int64_t started_ns; /* When its headers were in; 0 before. */
    const char *method_name;
    struct span path, query; /* As in struct target. */
    struct span host;        /* As the client named it, unchecked; absent if it did not. */
    struct upload body;
    size_t body_expected, body_received; /* The second includes what was thrown away. */
    enum method method;                  /* 0 for one that we do not know. */
    /* The request, or the reply that was made for it, broke a limit. The handler must answer with
     * `refusal`, and clear this. */
    bool is_refused;
    struct error refusal;

    /* The work on it. */
    struct call *call;             /* The handler's own state. */
    bool is_suspended;             /* Until the handler runs again. */
    struct memory_account scratch; /* See exchange_reserve(). */

    /* The reply. */
    struct MHD_Response *response;
    size_t reply_size;
    const char *route;        /* For the metrics: a pattern that is never freed, or NULL. */
    enum cache_outcome cache; /* For the metrics and the log. */
    int status;               /* 0 until there is one. */
    bool any_origin;          /* Pages of other sites may read it. */
};

/* Absent if it was not sent. */
struct span exchange_header(const struct exchange *exchange, const char *name);
/* Adds the items of a header that is a list, from all of its lines, each after a comma. */
void exchange_add_header_list(const struct exchange *exchange, const char *name,
                              struct buffer *out);

/* Who is asking: the peer, or whoever a trusted proxy speaks for. */
struct address exchange_client(const struct exchange *exchange);
/* Logs a warning for the operator if the request came through a proxy that is not trusted. */
void exchange_check_proxy(const struct exchange *exchange);

/* Adds the address under which this visitor reaches us, with no final slash. */
void exchange_add_origin(const struct exchange *exchange, struct buffer *out);

/* Charges working memory, until the exchange next waits or has its reply. */
bool exchange_reserve(struct exchange *exchange, size_t bytes, struct error *err);

/* Parks the connection until exchange_wake(), which must follow exactly once. Call it before
 * handing work to another thread, since that may wake it at once. */
void exchange_suspend(struct exchange *exchange);
void exchange_wake(void *exchange);

/* Ends any wait for a render this long after the request came. */
void exchange_set_deadline(struct exchange *exchange, int64_t ms);
bool exchange_is_overdue(const struct exchange *exchange);
