#include "server/http/reply.h"

#include "server/base/error_kinds.h"
#include "server/base/json.h"
#include "server/http/encoding.h"
#include "server/http/range.h"

#include <inttypes.h>
#include <microhttpd.h>
#include <stdio.h>
#include <stdlib.h>

enum { SMALL_REPLY_BYTES = 16 << 10 };

int status_of_error(const struct error *err)
{
    static const struct {
        const char *kind;
        int status;
    } statuses[] = {
        {ERROR_BAD_PARAMETER, 400},  {ERROR_BAD_IMAGE, 400},          {ERROR_UNAUTHORIZED, 401},
        {ERROR_NOT_FOUND, 404},      {ERROR_METHOD_NOT_ALLOWED, 405}, {ERROR_TOO_LARGE, 413},
        {ERROR_FORBIDDEN, 403},      {ERROR_DUPLICATE, 409},          {ERROR_STALE_VERSION, 409},
        {ERROR_RATE_LIMITED, 429},   {ERROR_OVERLOADED, 503},         {ERROR_STORAGE, 503},
        {ERROR_NEWER_DATABASE, 503}, {ERROR_NOT_IMPLEMENTED, 501},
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
static void make_response(struct exchange *exchange, int status, const char *media_type,
                          struct span bytes, void (*release)(void *), void *holder)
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

/* A reply's bytes, until they have been sent. */
struct held_buffer {
    struct buffer buffer;
    struct memory_account memory;
};

static void release_buffer(void *holder)
{
    struct held_buffer *held = holder;
    buffer_free(&held->buffer);
    memory_close(&held->memory);
    free(held);
}

/* A small reply is never refused, since that is how refusals are sent. Nor is one that reports a
 * change, which may hold the only copy of a token. */
static bool reserve_for_reply(struct exchange *exchange, size_t bytes, struct error *err)
{
    /* Of the methods other than GET, those that are open to any origin only render. */
    bool changed_something = exchange->method != METHOD_GET && !exchange->any_origin;
    size_t reserved = exchange->scratch.bytes;
    return bytes <= MAX(reserved, SMALL_REPLY_BYTES) || changed_something ||
           exchange_reserve(exchange, bytes - reserved, err);
}

void reply_buffer(struct exchange *exchange, int status, const char *media_type,
                  struct buffer *body)
{
    if (!reserve_for_reply(exchange, body->capacity, &exchange->refusal)) {
        exchange->is_refused = true;
        buffer_free(body);
        return;
    }
    bool varies = encoding_suits(exchange, body);
    bool is_gzip = varies && encoding_is_accepted(exchange, "gzip") && encoding_gzip(body);
    struct held_buffer *held = body->failed ? NULL : calloc(1, sizeof *held);
    if (!held) {
        exchange->status = 503;
        buffer_free(body);
        return;
    }
    held->buffer = *body;
    *body = (struct buffer){0};
    memory_transfer(&exchange->scratch, &held->memory, held->buffer.capacity);
    make_response(exchange, status, media_type, buffer_span(&held->buffer), release_buffer, held);
    reply_header(exchange, "Cache-Control", "no-store");
    if (is_gzip)
        reply_header(exchange, "Content-Encoding", "gzip");
    if (varies)
        reply_header(exchange, "Vary", "Accept-Encoding");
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

/* The comparison is the weak one, since proxies that compress put W/ before a tag. */
static bool client_has(const struct exchange *exchange, const char *etag)
{
    struct buffer known = {0};
    exchange_add_header_list(exchange, MHD_HTTP_HEADER_IF_NONE_MATCH, &known);
    bool has = span_find(buffer_span(&known), etag) || span_is(buffer_span(&known), ",*");
    buffer_free(&known);
    return has;
}

/* Absent unless the client wants a part, and has the rest of this very file if it has any. */
static struct span range_asked_for(const struct exchange *exchange, const char *etag)
{
    struct span condition = exchange_header(exchange, MHD_HTTP_HEADER_IF_RANGE);
    bool applies = span_is(span_of(exchange->method_name), "GET") &&
                   (!condition.data || span_is(span_trim(condition), etag));
    return applies ? exchange_header(exchange, MHD_HTTP_HEADER_RANGE) : (struct span){0};
}

static void refuse_range(struct exchange *exchange, size_t size)
{
    struct error err;
    char range[32];
    error_set(&err, ERROR_RANGE, "The range starts past the end of the file, which has %zu bytes.",
              size);
    cJSON *json = cJSON_CreateObject();
    json_add(json, "error", json_of_error(&err));
    reply_json(exchange, 416, json);
    snprintf(range, sizeof range, "bytes */%zu", size);
    reply_header(exchange, MHD_HTTP_HEADER_CONTENT_RANGE, range);
}

bool reply_shared(struct exchange *exchange, const char *media_type, struct span bytes,
                  const char *etag, struct result *holder)
{
    bool unchanged = exchange->method == METHOD_GET && client_has(exchange, etag);
    struct span part = bytes;
    enum range_verdict range =
        unchanged ? RANGE_WHOLE : range_apply(range_asked_for(exchange, etag), &part);
    if (range == RANGE_UNSATISFIABLE) {
        refuse_range(exchange, bytes.size);
        return false;
    }
    int status = range == RANGE_PART ? 206 : 200;
    /* A 304 is given the bytes too: the library leaves them out, and states their true length. */
    make_response(exchange, unchanged ? 304 : status, media_type, part, release_result,
                  holder ? result_retain(holder) : NULL);
    reply_header(exchange, "ETag", etag);
    reply_header(exchange, MHD_HTTP_HEADER_ACCEPT_RANGES, "bytes");
    if (range == RANGE_PART) {
        char text[80];
        size_t first = (size_t)(part.data - bytes.data);
        snprintf(text, sizeof text, "bytes %zu-%zu/%zu", first, first + part.size - 1, bytes.size);
        reply_header(exchange, MHD_HTTP_HEADER_CONTENT_RANGE, text);
    }
    return true;
}
