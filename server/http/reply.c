#include "server/http/reply.h"

#include "server/gallery/db.h"
#include "server/json.h"
#include "server/ledger.h"

#include <inttypes.h>
#include <microhttpd.h>
#include <stdio.h>
#include <stdlib.h>

int status_of_error(const struct error *err)
{
    static const struct {
        const char *kind;
        int status;
    } statuses[] = {
        {ERROR_BAD_PARAMETER, 400},
        {ERROR_BAD_IMAGE, 400},
        {ERROR_UNAUTHORIZED, 401},
        {ERROR_NOT_FOUND, 404},
        {ERROR_METHOD_NOT_ALLOWED, 405},
        {ERROR_TOO_LARGE, 413},
        {ERROR_FORBIDDEN, 403},
        {ERROR_DUPLICATE, 409},
        {ERROR_RATE_LIMITED, 429},
        {ERROR_OVERLOADED, 503},
        {ERROR_STORAGE, 503},
        {ERROR_NEWER_DATABASE, 503},
    };
    for (int i = 0; i < COUNT_OF(statuses); i++)
        if (error_is(err, statuses[i].kind))
            return statuses[i].status;
    return 422; /* The program's own fault. */
}

void reply_header(struct exchange *exchange, const char *name, const char *value)
{
    if (exchange->response)
        MHD_add_response_header(exchange->response, name, value);
}

void reply_header_number(struct exchange *exchange, const char *name, int64_t value)
{
    char text[24];
    snprintf(text, sizeof text, "%" PRId64, value);
    reply_header(exchange, name, text);
}

/* With no response the connection is closed, which is all that can be done without memory. */
static void reply(struct exchange *exchange, int status, const char *media_type, struct span bytes,
                  void (*release)(void *), void *holder)
{
    exchange->status = status;
    exchange->reply_size = bytes.size;
    exchange->response = MHD_create_response_from_buffer_with_free_callback_cls(
        bytes.size, (void *)bytes.data, release, holder);
    if (!exchange->response && release)
        release(holder);
    if (media_type)
        reply_header(exchange, "Content-Type", media_type);
    reply_header(exchange, "X-Content-Type-Options", "nosniff");
}

static void release_buffer(void *holder)
{
    struct buffer *buffer = holder;
    ledger_add(-(ptrdiff_t)buffer->capacity);
    buffer_free(buffer);
    free(buffer);
}

void reply_buffer(struct exchange *exchange, int status, const char *media_type,
                  struct buffer *body)
{
    struct buffer *held = body->failed ? NULL : malloc(sizeof *held);
    if (!held) {
        exchange->status = 503;
        buffer_free(body);
        return;
    }
    *held = *body;
    *body = (struct buffer){0};
    ledger_add((ptrdiff_t)held->capacity);
    reply(exchange, status, media_type, buffer_span(held), release_buffer, held);
    reply_header(exchange, "Cache-Control", "no-store");
}

void reply_no_content(struct exchange *exchange)
{
    reply_buffer(exchange, 204, NULL, &(struct buffer){0});
}

void reply_json(struct exchange *exchange, int status, cJSON *json)
{
    struct buffer body = {0};
    json_print(&body, json);
    reply_buffer(exchange, status, "application/json", &body);
}

static void release_result(void *holder)
{
    result_release(holder);
}

void reply_shared(struct exchange *exchange, const char *media_type, struct span bytes,
                  const char *etag, struct result *holder)
{
    struct span known = exchange_header(exchange, MHD_HTTP_HEADER_IF_NONE_MATCH);
    bool unchanged =
        exchange->method == METHOD_GET && (span_find(known, etag) || span_is(known, "*"));
    /* A 304 is given the bytes too: the library leaves them out, and states their true length. */
    reply(exchange, unchanged ? 304 : 200, media_type, bytes, release_result,
          holder ? result_retain(holder) : NULL);
    reply_header(exchange, "ETag", etag);
}

void reply_error(struct exchange *exchange, const struct error *err)
{
    const struct request *request = exchange->request;
    int status = status_of_error(err);
    struct error explained = *err;
    if (request)
        request_explain_guesses(request, &explained);

    cJSON *json = cJSON_CreateObject();
    json_add(json, "error", json_of_error(&explained));
    if (request && request->program.language)
        cJSON_AddStringToObject(json, "lang", request->program.language->name);
    if (request && request->program.code.data)
        json_add_text(json, "code", request->program.code);
    bool soft =
        request && request->on_error == ON_ERROR_SOFT && status != 401 && !err->retry_after_s;
    reply_json(exchange, soft ? 200 : status, json);
    if (status == 401)
        reply_header(exchange, "WWW-Authenticate", "Bearer");
    if (err->retry_after_s)
        reply_header_number(exchange, "Retry-After", err->retry_after_s);
}

void reply_not_found(struct exchange *exchange, const char *what)
{
    struct error err;
    error_set(&err, ERROR_NOT_FOUND, "There is no such %s.", what);
    reply_error(exchange, &err);
}
