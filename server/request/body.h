/* The body of a POST: a program as text, a form, a JSON object or a picture. */
#pragma once

#include "core/base/error.h"
#include "server/request/arguments.h"

#include <cJSON.h>

/* For all but pictures. */
enum { BODY_MAX_TEXT_BYTES = 4 << 20 };

/* The most memory that reading a body and replying about it takes, beside the body itself. */
size_t body_working_bytes(struct span content_type, struct span body);

/* Adds what the body says to what the query said. An upload borrows from `body`. */
bool body_read(struct arguments *arguments, struct span content_type, struct span body,
               struct error *err);

/* The same for a JSON object that is already parsed. Members named in `skip`, which ends with NULL,
 * are left to the caller. */
bool body_read_object(struct arguments *arguments, const cJSON *object, const char *const *skip,
                      struct error *err);
