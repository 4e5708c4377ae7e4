/* Takes a request in, and holds it to the limits on its size. One that breaks a limit is marked as
 * refused, and still goes to the handler, which knows how to answer it. */
#pragma once

#include "core/decode/decode.h"
#include "server/http/exchange.h"

enum { HTTP_MAX_BODY_BYTES = PICTURE_MAX_FILE_BYTES + (64 << 10) }; /* A picture, in a form. */

/* Call once the headers are in. `target` was cut at URL_MAX_BYTES from `target_size` bytes, and the
 * exchange borrows from it. Returns whether to read the body before answering. */
bool intake_begin(struct exchange *exchange, const char *method, struct buffer *target,
                  size_t target_size);

/* Returns false if the connection should be closed without an answer. */
bool intake_add_body(struct exchange *exchange, struct span piece);
