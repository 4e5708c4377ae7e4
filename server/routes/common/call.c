#include "server/routes/common/call.h"

#include "server/base/clock.h"
#include "server/base/json.h"
#include "server/http/daemon.h"
#include "server/http/reply.h"
#include "server/request/body.h"
#include "server/request/param.h"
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
    struct span body = upload_span(&exchange->body);
    struct span type = exchange_header(exchange, "Content-Type");
    query_read(arguments, exchange->query);
    if (exchange->method == METHOD_POST &&
        (!exchange_reserve(exchange, body_working_bytes(type, body), err) ||
         !body_read(arguments, type, body, err))) {
        step_take_request(exchange, arguments, &(struct error){0}); /* For its on_error. */
        return false;
    }
    if (!step_take_request(exchange, arguments, err))
        return false;
    /* The render may outlive this exchange. */
    if (exchange->request->program.source_file.size)
        upload_move(&exchange->body, &exchange->request->upload);
    upload_free(&exchange->body);
    return true;
}

static void on_render_done(struct exchange *exchange)
{
    struct waiter *waiter = &exchange->connection->waiter;
    exchange->result = waiter->result;
    exchange->was_cached = waiter->was_cached;
    waiter->result = NULL;
    const struct error *err = exchange->result ? exchange->result->error : &waiter->error;
    if (err && err->retry_after_s)
        (exchange->with_fault ? exchange->with_fault : reply_error)(exchange, err);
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
    struct error err;
    if (!request_charge(exchange->request, &err)) {
        (exchange->with_fault ? exchange->with_fault : reply_error)(exchange, &err);
        return;
    }
    exchange->with_result = next;
    exchange_suspend(exchange, on_render_done);
    scheduler_submit(service->scheduler, exchange->request, &key, exchange_client(exchange),
                     &exchange->connection->waiter);
}

void step_get_description(struct exchange *exchange, exchange_step *next)
{
    exchange->request->options.format = NULL;
    step_get_result(exchange, next);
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

static cJSON *json_of_url(const struct exchange *exchange, const struct request *request,
                          const char *folder, const char *extension)
{
    struct buffer url = {0};
    exchange_add_origin(exchange, &url);
    add_program_path(&url, request, folder, extension);
    /* No URL can carry an uploaded source, or a very large program. */
    bool works = !request->program.source_file.data && url.size <= HTTP_MAX_TARGET_BYTES;
    cJSON *json = works ? json_text(buffer_span(&url)) : cJSON_CreateNull();
    buffer_free(&url);
    return json;
}

cJSON *json_of_urls(const struct exchange *exchange, const struct request *request)
{
    cJSON *urls = cJSON_CreateObject();
    for (const struct format *const *format = formats; *format; format++)
        json_add(urls, (*format)->name, json_of_url(exchange, request, "i", (*format)->name));
    json_add(urls, "share", json_of_url(exchange, request, "s", NULL));
    return urls;
}

cJSON *json_of_params(const struct request *request)
{
    cJSON *json = cJSON_CreateObject();
    for (const struct param *param = params; param < params + PARAM_COUNT; param++) {
        struct buffer value = {0};
        if (param->serialize && param->serialize(param, request, &value))
            json_add_text(json, param->name, buffer_span(&value));
        buffer_free(&value);
    }
    return json;
}
