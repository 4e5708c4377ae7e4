/* Errors as replies: JSON for a program, and a page for a person in a browser. */
#pragma once

#include "server/base/error_kinds.h"
#include "server/routes/common/call.h"

/* With the language and the code of the call's request, as far as they are known. */
void call_reply_error(struct call *call, const struct error *err);

/* Sets "There is no such `what`.", and returns false. */
bool error_not_found(struct error *err, const char *what);
/* Whether the client is a browser, and so gets an error as a page. */
bool call_wants_page(const struct call *call);
