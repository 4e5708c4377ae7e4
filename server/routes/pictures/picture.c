/* /render, /i/{lang}/{link}.{extension} and /d/{id}.{extension} */
#include "core/encode/gif.h"
#include "server/http/reply.h"
#include "server/request/param.h"
#include "server/request/query.h"
#include "server/request/urls.h"
#include "server/routes/common/errors.h"
#include "server/routes/gallery/gallery_request.h"
#include "server/routes/pictures/handlers.h"

#include <stdio.h>

static const char *lifetime_of(const struct call *call)
{
    if (call->gallery || call->demo_link) /* A demo can be edited or removed. */
        return "public, no-cache";
    /* A card is kept for a day and not a year, as a later release may lift the limit it reports. */
    return call->card_kind ? "public, max-age=86400" : "public, max-age=31536000";
}

static bool reply_picture(struct call *call, struct error *err)
{
    (void)err;
    struct exchange *exchange = call->exchange;
    const struct rendering *rendering = &call->result->rendering;
    if (!reply_shared(exchange, call->request->options.format->media_type,
                      (struct span){(const char *)rendering->file.bytes, rendering->file.size},
                      call->result->etag, call->result))
        return true;
    reply_header(exchange, "Cache-Control", lifetime_of(call));
    call_report_timing(call);
    call_report_warnings(call);
    if (call->card_kind)
        reply_header(exchange, "X-Error-Kind", call->card_kind);
    if (rendering->is_excerpt) {
        char kept[32];
        snprintf(kept, sizeof kept, "%d-%d", rendering->kept.first, rendering->kept.last);
        reply_header(exchange, "X-Frames", kept);
    }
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

static bool refuse_extension(struct error *err)
{
    return error_not_found(err,
                           "picture: its address must end in a format's extension, such as .png");
}

/* Makes the call's request, with the defaults that suit embedding. */
static bool take_embedded_request(struct call *call, struct arguments *arguments,
                                  const struct format *format, int least_size, struct error *err)
{
    char max_bytes[16];
    snprintf(max_bytes, sizeof max_bytes, "%d", format->chat_max_bytes);
    arguments_offer(arguments, PARAM_MAX_BYTES, span_of(max_bytes));
    arguments_offer(arguments, PARAM_ON_ERROR, span_of("image"));
    if (format == &png_format)
        arguments_offer(arguments, PARAM_EFFORT, span_of("small"));
    bool is_sized = arguments->given[PARAM_SCALE] || arguments->given[PARAM_SIZE];
    if (!call_take_request(call, arguments, err))
        return false;
    call->request->options.least_size = is_sized ? 0 : least_size;
    return true;
}

static bool parse_image(struct call *call, struct error *err)
{
    bool has_options = call->captures[2].data != NULL;
    struct span extension = call->captures[has_options ? 2 : 1], link = span_cut(&extension, '.');
    const struct format *format = format_find(extension);
    if (!format)
        return refuse_extension(err);
    struct arguments arguments = {0};
    arguments_offer(&arguments, PARAM_LANG, call->captures[0]);
    arguments_offer(&arguments, PARAM_LINK, link);
    arguments_offer(&arguments, PARAM_FORMAT, extension);
    struct error path_error;
    bool is_well_formed =
        !has_options || path_segments_read(&arguments, call->captures[1], &path_error);
    query_read(&arguments, call->exchange->query);
    bool ok = take_embedded_request(call, &arguments, format, format->embedded_size, err);
    if (!is_well_formed)
        *err = path_error;
    return ok && is_well_formed;
}

const struct handler image_handler = {
    .parse = parse_image,
    .render = RENDER_FILE,
    .reply = reply_picture,
    .reply_error = reply_error_with_timing,
    .draws_error_cards = true,
};

static bool parse_demo_image(struct call *call, struct error *err)
{
    return format_find(call->captures[1]) ? gallery_request_begin(call, err)
                                          : refuse_extension(err);
}

/* The query may change how the demo is shown, but not what it is. */
static bool plan_demo_image(struct call *call, struct error *err)
{
    const struct format *format = format_find(call->captures[1]);
    struct arguments arguments = {0};
    arguments_offer(&arguments, PARAM_FORMAT, call->captures[1]);
    query_read(&arguments, call->exchange->query);
    for (enum param_id id = 0; id < PARAM_COUNT; id++)
        if (params[id].role == ROLE_PROGRAM)
            arguments_drop(&arguments, id);
    bool is_sized = arguments.given[PARAM_SCALE] || arguments.given[PARAM_SIZE];
    demo_offer_program(&call->gallery->demo, &arguments);
    if (format == &gif_format) /* It is the one for chat. */
        arguments_offer(&arguments, PARAM_FIT, span_of("excerpt"));
    int least_size = format == &gif_format ? CHAT_LEAST_SIZE : format->embedded_size;
    if (!take_embedded_request(call, &arguments, format, least_size, err))
        return false;
    if (!is_sized && format != &png_format && request_may_move(call->request))
        limit_enlargement(&call->request->options);
    return true;
}

const struct handler demo_image_handler = {
    .parse = parse_demo_image,
    .load = gallery_load_public,
    .plan = plan_demo_image,
    .render = RENDER_FILE,
    .reply = reply_picture,
    .reply_error = reply_error_with_timing,
    .draws_error_cards = true,
};
