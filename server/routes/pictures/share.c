/* /s/{lang}/{link}, a page that unfurls in chat, and /oembed, which describes one. */
#include "core/base/text.h"
#include "server/http/reply.h"
#include "server/request/link.h"
#include "server/request/query.h"
#include "server/routes/common/call.h"
#include "server/routes/common/page.h"
#include "server/routes/routes.h"

/* Discord cuts a description at 350 bytes. */
enum { MAX_DESCRIPTION = 300 };

static void add_title(struct buffer *out, const struct request *request, struct picture_facts facts)
{
    const struct language *language = request->program.language;
    buffer_printf(out, "%s %s in %zu bytes", language->title,
                  !facts.frames      ? "program"
                  : facts.frames > 1 ? "animation"
                                     : "picture",
                  language_code_size(language, request->program.code));
}

static void send_share_page(struct exchange *exchange)
{
    const struct request *request = exchange->request;
    const struct result *result = exchange->result;
    struct picture_facts facts = facts_of_result(exchange);
    struct fields fields = {0};
    exchange_add_origin(exchange, field(&fields, "url"));
    add_program_path(field(&fields, "url"), request, "s", NULL);
    add_title(field(&fields, "title"), request, facts);
    page_describe_result(&fields, exchange);
    struct span about = result->error ? span_of(result->error->message)
                        : request->program.language->code_is_picture
                            ? span_of(request->program.language->summary)
                            : request->program.code;
    buffer_add_span(field(&fields, "description"), text_head(about, MAX_DESCRIPTION));
    buffer_add_string(field(&fields, "script"), "share.js");
    page_reply(exchange, "share.html", &fields);
}

void route_share(struct exchange *exchange)
{
    struct arguments arguments = {0};
    struct error err;
    arguments_offer(&arguments, PARAM_LANG, exchange->captures[0]);
    arguments_offer(&arguments, PARAM_LINK, exchange->captures[1]);
    if (step_read_request(exchange, &arguments, &err))
        step_get_description(exchange, send_share_page);
    else
        reply_error(exchange, &err);
}

static void send_oembed(struct exchange *exchange)
{
    struct buffer title = {0};
    add_title(&title, exchange->request, facts_of_result(exchange));
    reply_oembed(exchange, buffer_span(&title), span_of(""));
    buffer_free(&title);
}

static void look_up_url(struct exchange *exchange, struct span url)
{
    struct arguments arguments = {0};
    struct error err;
    const char *demo = span_find(url, "/d/");
    struct span id = demo ? span_after(url, (size_t)(demo - url.data) + 3) : url;
    if (demo && !span_find(id, "/"))
        show_demo(exchange, span_cut(&id, '?'));
    else if (!link_is_whole(url) || !link_read(url, &arguments, &err))
        reply_not_found(exchange, "page to describe");
    else if (step_take_request(exchange, &arguments, &err))
        step_get_description(exchange, send_oembed);
    else
        reply_error(exchange, &err);
    arguments_free(&arguments);
}

void route_oembed(struct exchange *exchange)
{
    struct buffer url = {0}, format = {0};
    struct error err;
    if (query_find(exchange->query, "format", &format) && !span_is(buffer_span(&format), "json")) {
        error_bad_parameter(&err, "format", "The only format of oEmbed here is json.");
        reply_error(exchange, &err);
    } else if (!query_find(exchange->query, "url", &url)) {
        error_bad_parameter(&err, "url", "Give the url of the page to describe.");
        reply_error(exchange, &err);
    } else {
        look_up_url(exchange, buffer_span(&url));
    }
    buffer_free(&url);
    buffer_free(&format);
}
