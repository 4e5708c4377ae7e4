/* Errors as pages, for a person who opened the address in a browser. */
#pragma once

#include "server/http/exchange.h"

/* Whether the Accept header puts HTML before JSON, and on_error does not ask for JSON. */
bool error_page_is_wanted(const struct exchange *exchange);

void error_page_reply(struct exchange *exchange, int status, const struct error *err);
