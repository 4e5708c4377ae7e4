#include "server/routes/common/call.h"

#include "core/base/text.h"
#include "server/base/clock.h"
#include "server/base/error_kinds.h"
#include "server/http/reply.h"
#include "server/request/body.h"
#include "server/request/query.h"
#include "server/request/urls.h"
#include "server/routes/common/demo_link.h"

#include <assert.h>
#include <stdio.h>

bool call_take_request(struct call *call, struct arguments *arguments, struct error *err)
{
    assert(!call->request);
    if (!demo_link_resolve(call, arguments)) {
        /* The other parameters still say how the error is to be answered. */
        arguments_drop(arguments, PARAM_CODE);
        arguments_drop(arguments, PARAM_LINK);
        call->request = request_new();
        if (call->request)
            request_read(call->request, arguments, &(struct error){0});
        arguments_free(arguments);
        return error_set(err, ERROR_NOT_FOUND, "The link is to no demo that is on show here.");
    }
    call->request = request_new();
    bool ok =
        call->request ? request_read(call->request, arguments, err) : error_out_of_memory(err);
    arguments_free(arguments);
    return ok;
}

static bool read_body(struct exchange *exchange, struct arguments *arguments, struct error *err)
{
    struct span body = upload_span(&exchange->body);
    struct span type = exchange_header(exchange, "Content-Type");
    return exchange_reserve(exchange, body_working_bytes(type, body), err) &&
           body_read(arguments, type, body, err);
}

bool call_read_request(struct call *call, struct arguments *arguments, struct error *err)
{
    struct exchange *exchange = call->exchange;
    query_read(arguments, exchange->query);
    if (exchange->method == METHOD_POST && !read_body(exchange, arguments, err)) {
        /* The query may still say how the error is to be answered. */
        call_take_request(call, arguments, &(struct error){0});
        return false;
    }
    if (!call_take_request(call, arguments, err))
        return false;
    /* An uploaded source lies in the body, and its render may outlive this exchange. */
    if (call->request->program.source_file.size)
        upload_move(&exchange->body, &call->request->upload);
    upload_free(&exchange->body);
    return true;
}

bool call_parse_request(struct call *call, struct error *err)
{
    return call_read_request(call, &(struct arguments){0}, err);
}

bool call_reply_no_content(struct call *call, struct error *err)
{
    (void)err;
    reply_no_content(call->exchange);
    return true;
}

void call_report_timing(struct call *call)
{
    struct exchange *exchange = call->exchange;
    bool was_cached = exchange->cache == CACHE_HIT;
    char timing[64];
    int microseconds = (int)((now_ns() - exchange->started_ns) / 1000);
    snprintf(timing, sizeof timing, "%s;dur=%d.%03d", was_cached ? "cache" : "render",
             microseconds / 1000, microseconds % 1000);
    reply_header(exchange, "X-Cache", was_cached ? "HIT" : "MISS");
    reply_header(exchange, "Server-Timing", timing);
}

/* A header is one line of ASCII. */
static void add_as_header_value(struct buffer *out, struct span text)
{
    for (text = span_trim(text); text.size;) {
        uint32_t point = utf8_take(&text);
        if (point == '\n' || (point >= ' ' && point <= '~'))
            buffer_add_byte(out, point == '\n' ? ' ' : (int)point);
        else
            buffer_printf(out, "<U+%04X>", point);
    }
}

void call_report_warnings(struct call *call)
{
    const struct rendering *rendering = &call->result->rendering;
    struct buffer warnings = {0}, line = {0};
    request_add_warnings(&warnings, call->request, rendering);
    add_as_header_value(&line, buffer_span(&warnings));
    if (line.size)
        reply_header(call->exchange, "X-Warning", line.data);
    if (*rendering->stopped_by)
        reply_header(call->exchange, "X-Error-Kind", rendering->stopped_by);
    buffer_free(&warnings);
    buffer_free(&line);
}

cJSON *call_urls(const struct call *call, const struct request *request)
{
    struct buffer origin = {0};
    exchange_add_origin(call->exchange, &origin);
    bool is_drawn = call->result && request == call->request;
    cJSON *urls = json_of_urls(buffer_span(&origin), request,
                               is_drawn ? call->result->rendering.drawn : (struct dimensions){0});
    buffer_free(&origin);
    return urls;
}
