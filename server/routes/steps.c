#include "server/routes/steps.h"

#include "server/clock.h"
#include "server/http/reply.h"
#include "server/request/body.h"
#include "server/request/query.h"

#include <stdio.h>

bool step_take_request(struct exchange *exchange, struct arguments *arguments, struct error *err)
{
    exchange->request = request_new();
    bool ok = exchange->request ? request_read(exchange->request, arguments, err)
                                : error_out_of_memory(err);
    arguments_free(arguments);
    return ok;
}

bool step_read_request(struct exchange *exchange, struct arguments *arguments, struct error *err)
{
    query_read(arguments, exchange->query);
    if (exchange->method == METHOD_POST &&
        !body_read(arguments, exchange_header(exchange, "Content-Type"),
                   buffer_span(&exchange->body), err)) {
        arguments_free(arguments);
        return false;
    }
    if (!step_take_request(exchange, arguments, err))
        return false;
    /* The render may outlive this exchange. */
    if (exchange->request->program.source_file.size)
        request_keep_upload(exchange->request, &exchange->body);
    return true;
}

static void on_render_done(struct exchange *exchange)
{
    struct waiter *waiter = exchange->waiter;
    exchange->result = waiter->result;
    exchange->was_cached = waiter->was_cached;
    waiter->result = NULL;
    const struct error *err = exchange->result ? exchange->result->error : &waiter->error;
    if (err && err->retry_after_s)
        reply_error(exchange, err);
    else
        exchange->with_result(exchange);
}

void step_get_result(struct exchange *exchange, exchange_step *next)
{
    struct service *service = exchange->service;
    struct key key = request_key(exchange->request);
    result_release(exchange->result);
    exchange->result = cache_get(service->cache, &key);
    exchange->was_cached = exchange->result;
    if (exchange->result) {
        next(exchange);
        return;
    }
    exchange->with_result = next;
    exchange_suspend(exchange, on_render_done);
    scheduler_submit(service->scheduler, exchange->request, &key, exchange->waiter);
}

void step_report_timing(struct exchange *exchange)
{
    char timing[64];
    int microseconds = (int)((now_ns() - exchange->started_ns) / 1000);
    snprintf(timing, sizeof timing, "%s;dur=%d.%03d", exchange->was_cached ? "cache" : "render",
             microseconds / 1000, microseconds % 1000);
    reply_header(exchange, "X-Cache", exchange->was_cached ? "HIT" : "MISS");
    reply_header(exchange, "Server-Timing", timing);
}

void add_program_path(struct buffer *out, const struct request *request, const char *folder,
                      const char *extension)
{
    const struct language *language = request->program.language;
    buffer_printf(out, "/%s/%s/", folder, language->name);
    language->to_link(request->program.code, out);
    if (extension)
        buffer_printf(out, ".%s", extension);
    request_add_query(request, out);
}
