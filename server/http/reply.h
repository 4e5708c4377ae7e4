/* Ways to answer an exchange. One reply_ call makes the reply; headers may be added after it. */
#pragma once

#include "server/http/exchange.h"

#include <cJSON.h>

/* Takes over `body`, which is text, and compresses it if the client allows. Such replies may name
 * the visitor's Host, so no cache may keep them. If there is no memory for a large one, the
 * exchange is marked as refused and has no reply. */
void reply_buffer(struct exchange *exchange, int status, const char *media_type,
                  struct buffer *body);
void reply_no_content(struct exchange *exchange);
/* Takes over `json`. */
void reply_json(struct exchange *exchange, int status, cJSON *json);

/* Sends `bytes` without copying them: all, the range asked for, or 304 if the client has them.
 * Returns false if it has answered with an error instead. `holder`, if not NULL, is retained until
 * they are sent. */
bool reply_shared(struct exchange *exchange, const char *media_type, struct span bytes,
                  const char *etag, struct result *holder);

void reply_header(struct exchange *exchange, const char *name, const char *value);
void reply_header_number(struct exchange *exchange, const char *name, int64_t value);

int status_of_error(const struct error *err);
