/* /render and /i/{lang}/{link}.png */
#include "server/http/reply.h"
#include "server/routes/routes.h"
#include "server/routes/steps.h"

static void send_result(struct exchange *exchange)
{
    struct result *result = exchange->result;
    if (result->error) {
        reply_error(exchange, result->error);
    } else {
        const struct encoded *file = &result->rendering.file;
        reply_shared(exchange, exchange->request->options.format->media_type,
                     (struct span){(const char *)file->bytes, file->size}, result->etag, result);
        reply_header(exchange, "Cache-Control", "public, max-age=31536000");
    }
    step_report_timing(exchange);
}

static void serve_picture(struct exchange *exchange, struct arguments *arguments)
{
    struct error err;
    if (step_read_request(exchange, arguments, &err))
        step_get_result(exchange, send_result);
    else
        reply_error(exchange, &err);
}

void route_render(struct exchange *exchange)
{
    serve_picture(exchange, &(struct arguments){0});
}

void route_image(struct exchange *exchange)
{
    struct span extension = exchange->captures[1], link = span_cut(&extension, '.');
    if (!format_find(extension)) {
        reply_not_found(exchange,
                        "picture: its address must end in a format's extension, such as .png");
        return;
    }
    struct arguments arguments = {0};
    arguments_offer(&arguments, PARAM_LANG, exchange->captures[0]);
    arguments_offer(&arguments, PARAM_LINK, link);
    arguments_offer(&arguments, PARAM_FORMAT, extension);
    serve_picture(exchange, &arguments);
}
