/* /render and /i/{lang}/{link}.{extension} */
#include "server/http/reply.h"
#include "server/request/query.h"
#include "server/routes/common/errors.h"
#include "server/routes/pictures/handlers.h"

#include <stdio.h>

static bool reply_picture(struct call *call, struct error *err)
{
    (void)err;
    struct exchange *exchange = call->exchange;
    const struct rendering *rendering = &call->result->rendering;
    reply_shared(exchange, call->request->options.format->media_type,
                 (struct span){(const char *)rendering->file.bytes, rendering->file.size},
                 call->result->etag, call->result);
    /* A card is kept for a day and not a year, as a later release may lift the limit it reports. */
    reply_header(exchange, "Cache-Control",
                 call->card_kind ? "public, max-age=86400" : "public, max-age=31536000");
    call_report_timing(call);
    if (call->card_kind)
        reply_header(exchange, "X-Error-Kind", call->card_kind);
    if (rendering->dropped) {
        char dropped[32];
        snprintf(dropped, sizeof dropped, "%d of %d", rendering->dropped,
                 rendering->dropped + rendering->frames);
        reply_header(exchange, "X-Frames-Dropped", dropped);
    }
    return true;
}

static void reply_error_with_timing(struct call *call, const struct error *err)
{
    call_reply_error(call, err);
    if (!err->retry_after_s)
        call_report_timing(call);
}

const struct handler render_handler = {
    .parse = call_parse_request,
    .render = RENDER_FILE,
    .reply = reply_picture,
    .reply_error = reply_error_with_timing,
    .draws_error_cards = true,
};

static bool parse_image(struct call *call, struct error *err)
{
    struct span extension = call->captures[1], link = span_cut(&extension, '.');
    const struct format *format = format_find(extension);
    if (!format)
        return error_not_found(
            err, "picture: its address must end in a format's extension, such as .png");
    struct arguments arguments = {0};
    arguments_offer(&arguments, PARAM_LANG, call->captures[0]);
    arguments_offer(&arguments, PARAM_LINK, link);
    arguments_offer(&arguments, PARAM_FORMAT, extension);
    query_read(&arguments, call->exchange->query);
    /* Defaults that suit embedding. */
    char max_bytes[16];
    snprintf(max_bytes, sizeof max_bytes, "%d", format->chat_max_bytes);
    arguments_offer(&arguments, PARAM_MAX_BYTES, span_of(max_bytes));
    arguments_offer(&arguments, PARAM_ON_ERROR, span_of("image"));
    return call_take_request(call, &arguments, err);
}

const struct handler image_handler = {
    .parse = parse_image,
    .render = RENDER_FILE,
    .reply = reply_picture,
    .reply_error = reply_error_with_timing,
    .draws_error_cards = true,
};
