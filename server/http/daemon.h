/* The HTTP server. It turns libmicrohttpd's callbacks into exchanges, on a few threads that each
 * serve many connections, and so must never block. */
#pragma once

#include "server/http/exchange.h"
#include "server/http/metrics.h"

/* Whoever answers the requests. */
struct daemon_handler {
    void *context;
    /* Runs when a request is complete, and again after each exchange_wake(). */
    void (*run)(void *context, struct exchange *exchange);
    /* Frees an exchange's call. */
    void (*release)(struct call *call);
    /* At shutdown: wakes every exchange that waits, and any that would wait later. */
    void (*refuse_work)(void *context);
};

struct daemon;

/* Starts listening. A client that leaves is dismissed from `scheduler`. Returns NULL with `err`. */
struct daemon *daemon_start(const struct settings *settings, struct scheduler *scheduler,
                            struct metrics *metrics, struct daemon_handler handler,
                            struct error *err);
/* A URL, or "unix:" and a path. */
const char *daemon_address(const struct daemon *daemon);

/* Stops listening, gives requests in flight a few seconds, refuses the rest, and frees it. */
void daemon_stop(struct daemon *daemon);
