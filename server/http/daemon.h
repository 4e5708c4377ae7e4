/* The HTTP server: libmicrohttpd's callbacks, turned into exchanges. */
#pragma once

#include "core/decode/decode.h"
#include "server/http/exchange.h"

enum {
    HTTP_MAX_TARGET_BYTES = 32 << 10,
    HTTP_MAX_BODY_BYTES = PICTURE_MAX_FILE_BYTES + (64 << 10), /* A picture, in a form. */
};

struct daemon;

/* Listens, and hands each complete request to `handler` on an HTTP thread. Returns NULL with `err`.
 */
struct daemon *daemon_start(struct service *service, exchange_step *handler, struct error *err);

/* Stops listening, gives what is in flight a few seconds, refuses the rest, and frees the daemon.
 */
void daemon_stop(struct daemon *daemon);
