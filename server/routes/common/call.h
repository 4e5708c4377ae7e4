/* The steps that routes about a program share: read the request, get its result, name its URLs. */
#pragma once

#include "server/http/exchange.h"

/* Makes the exchange's request from `arguments`, which it frees. The request may be NULL after a
 * failure. */
bool step_take_request(struct exchange *exchange, struct arguments *arguments, struct error *err);
/* The same, after adding the query and any body to `arguments`. */
bool step_read_request(struct exchange *exchange, struct arguments *arguments, struct error *err);

/* Gets the request's result, from the cache or a render, and then runs `next` with it in the
 * exchange. A passing fault, such as overload, goes to `with_fault` instead. */
void step_get_result(struct exchange *exchange, exchange_step *next);

/* The same for a result with every frame drawn but no file made. */
void step_get_description(struct exchange *exchange, exchange_step *next);

/* Adds X-Cache and Server-Timing to the reply. */
void step_report_timing(struct exchange *exchange);

/* Adds `/{folder}/{lang}/{link}`, the extension if not NULL, and the request's query. */
void add_program_path(struct buffer *out, const struct request *request, const char *folder,
                      const char *extension);

/* The absolute URL of the picture in each format, and of the share page. */
cJSON *json_of_urls(const struct exchange *exchange, const struct request *request);
/* Each parameter that is not at its default, as text. */
cJSON *json_of_params(const struct request *request);
