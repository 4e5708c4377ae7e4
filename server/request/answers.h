/* What is said about a request in JSON: by the server, and in the same words by the browser's
 * module. */
#pragma once

#include "server/request/request.h"

#include <cJSON.h>

/* What the program came to, as /run gives it, but for the `urls`. */
cJSON *json_of_rendering(const struct request *request, const struct rendering *rendering);
/* One cell, step by step, as /trace gives it. The language must be one that traces. */
cJSON *json_of_trace(const struct program *program, int x, int y, int t);
/* An error, with as much of the request as was understood. `request` may be NULL. */
cJSON *json_of_failure(const struct request *request, const struct error *err);
