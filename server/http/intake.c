#include "server/http/intake.h"

#include "core/base/text.h"
#include "server/base/clock.h"
#include "server/http/target.h"
#include "server/request/urls.h"

#include <microhttpd.h>
#include <string.h>

/* A refused body up to this size is read and thrown away, since a client that is still sending
 * would not see the reply. */
enum { MAX_DISCARDED_BYTES = 4 * HTTP_MAX_BODY_BYTES };

static enum method method_named(const char *name)
{
    static const struct {
        const char *name;
        enum method method;
    } methods[] = {{"GET", METHOD_GET},     {"HEAD", METHOD_GET},      {"POST", METHOD_POST},
                   {"PATCH", METHOD_PATCH}, {"DELETE", METHOD_DELETE}, {"OPTIONS", METHOD_OPTIONS}};
    for (int i = 0; i < COUNT_OF(methods); i++)
        if (strcmp(name, methods[i].name) == 0)
            return methods[i].method;
    return 0;
}

static enum MHD_Result count_length_headers(void *count, enum MHD_ValueKind kind, const char *name,
                                            const char *value)
{
    (void)kind, (void)value;
    if (strcasecmp(name, "Content-Length") == 0 || strcasecmp(name, "Transfer-Encoding") == 0)
        ++*(int *)count;
    return MHD_YES;
}

/* The library goes by the first of several such headers. A proxy that went by another would pass
 * on, as a body, what we then read as a request (RFC 9112, section 6.3). */
static bool check_one_length(const struct exchange *exchange, struct error *err)
{
    int count = 0;
    MHD_get_connection_values(exchange->library_connection, MHD_HEADER_KIND, count_length_headers,
                              &count);
    return count <= 1 ||
           error_bad_parameter(err, "body",
                               "A request may have one Content-Length or one Transfer-Encoding.");
}

static bool check_body_size(size_t size, struct error *err)
{
    return size <= HTTP_MAX_BODY_BYTES ||
           error_set(err, ERROR_TOO_LARGE,
                     "The body is too large: the limit is a picture of %d bytes (50 MiB).",
                     PICTURE_MAX_FILE_BYTES);
}

static bool check_target_size(const struct exchange *exchange, size_t size, struct error *err)
{
    /* A preflight must pass, or the page that sent it would never see the refusal itself. */
    return size <= URL_MAX_BYTES || exchange->method == METHOD_OPTIONS ||
           error_set(err, ERROR_TOO_LARGE, "The URL is %zu bytes; the limit is %d. Use POST.", size,
                     URL_MAX_BYTES);
}

bool intake_begin(struct exchange *exchange, const char *method, struct buffer *target,
                  size_t target_size)
{
    struct target parsed = target_parse(target);
    exchange->started_ns = now_ns();
    exchange->method_name = method;
    exchange->method = method_named(method);
    exchange->path = parsed.path;
    exchange->query = parsed.query;
    exchange->host = parsed.authority.data ? parsed.authority : exchange_header(exchange, "Host");
    exchange_check_proxy(exchange);

    struct error *err = &exchange->refusal;
    if (!check_one_length(exchange, err)) {
        exchange->is_refused = true;
        return false;
    }
    int64_t length = 0;
    bool is_declared =
        text_to_integer(exchange_header(exchange, "Content-Length"), 0, INT64_MAX, &length);
    if (exchange->method != METHOD_GET)
        exchange->body_expected =
            is_declared ? MIN(length, HTTP_MAX_BODY_BYTES) : HTTP_MAX_BODY_BYTES;
    if (check_body_size((size_t)length, err) && check_target_size(exchange, target_size, err) &&
        memory_check_fits((size_t)length, err))
        return true;
    exchange->is_refused = true;
    return length <= MAX_DISCARDED_BYTES && !exchange_header(exchange, "Expect").data;
}

bool intake_add_body(struct exchange *exchange, struct span piece)
{
    exchange->body_received += piece.size;
    if (!exchange->is_refused && !(check_body_size(exchange->body_received, &exchange->refusal) &&
                                   upload_append(&exchange->body, piece, &exchange->refusal))) {
        exchange->is_refused = true;
        upload_free(&exchange->body);
    }
    exchange->connection->held_bytes = exchange->body.size;
    return exchange->body_received <= MAX_DISCARDED_BYTES;
}
