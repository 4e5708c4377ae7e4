/* /render and /i/{lang}/{link}.{extension} */
#include "server/http/reply.h"
#include "server/request/query.h"
#include "server/routes/common/call.h"
#include "server/routes/routes.h"

#include <stdio.h>

static void reply_file(struct exchange *exchange, const char *cache_control)
{
    struct result *result = exchange->result;
    const struct encoded *file = &result->rendering.file;
    reply_shared(exchange, exchange->request->options.format->media_type,
                 (struct span){(const char *)file->bytes, file->size}, result->etag, result);
    reply_header(exchange, "Cache-Control", cache_control);
    step_report_timing(exchange);
}

static void send_card(struct exchange *exchange)
{
    if (exchange->result->error) {
        reply_error(exchange, exchange->result->error);
        return;
    }
    /* Not for a year, as a later release may lift the limit that was met. */
    reply_file(exchange, "public, max-age=86400");
    reply_header(exchange, "X-Error-Kind", exchange->state);
}

static void send_error(struct exchange *exchange, const struct error *err)
{
    struct request *failed = exchange->request;
    struct request *card = failed && failed->on_error == ON_ERROR_IMAGE && !err->retry_after_s
                               ? request_for_card(failed, err)
                               : NULL;
    if (!card) {
        reply_error(exchange, err);
        step_report_timing(exchange);
        return;
    }
    exchange->request = card;
    exchange->state = (void *)err->kind;
    request_release(failed);
    step_get_result(exchange, send_card);
}

static void send_result(struct exchange *exchange)
{
    const struct rendering *rendering = &exchange->result->rendering;
    if (exchange->result->error) {
        send_error(exchange, exchange->result->error);
        return;
    }
    reply_file(exchange, "public, max-age=31536000");
    if (rendering->dropped) {
        char dropped[32];
        snprintf(dropped, sizeof dropped, "%d of %d", rendering->dropped,
                 rendering->dropped + rendering->frames);
        reply_header(exchange, "X-Frames-Dropped", dropped);
    }
}

void route_render(struct exchange *exchange)
{
    struct error err;
    if (step_read_request(exchange, &(struct arguments){0}, &err))
        step_get_result(exchange, send_result);
    else
        send_error(exchange, &err);
}

void route_image(struct exchange *exchange)
{
    struct span extension = exchange->captures[1], link = span_cut(&extension, '.');
    const struct format *format = format_find(extension);
    if (!format) {
        reply_not_found(exchange,
                        "picture: its address must end in a format's extension, such as .png");
        return;
    }
    struct arguments arguments = {0};
    arguments_offer(&arguments, PARAM_LANG, exchange->captures[0]);
    arguments_offer(&arguments, PARAM_LINK, link);
    arguments_offer(&arguments, PARAM_FORMAT, extension);
    query_read(&arguments, exchange->query);
    /* Defaults that suit embedding. */
    arguments_offer(&arguments, PARAM_ON_ERROR, span_of("image"));
    struct buffer *budget =
        arguments.given[PARAM_MAX_BYTES] ? NULL : arguments_slot(&arguments, span_of("max_bytes"));
    if (budget)
        buffer_printf(budget, "%d", format->chat_max_bytes);
    struct error err;
    if (step_take_request(exchange, &arguments, &err))
        step_get_result(exchange, send_result);
    else
        send_error(exchange, &err);
}
