/* /s/{lang}/{link}, a page that unfurls in chat; /oembed, which describes one; and
 * /e/{lang}/{link}, its bare player. */
#include "core/base/text.h"
#include "server/base/error_kinds.h"
#include "server/request/link.h"
#include "server/request/query.h"
#include "server/request/urls.h"
#include "server/routes/common/errors.h"
#include "server/routes/common/page.h"
#include "server/routes/common/showcase.h"
#include "server/routes/gallery/handlers.h"
#include "server/routes/pictures/handlers.h"

#include <string.h>

/* Discord cuts a description at 350 bytes. */
enum { MAX_DESCRIPTION = 300 };

static void add_title(struct buffer *out, const struct request *request, struct picture_facts facts)
{
    const struct language *language = request->program.language;
    const char *noun = "program"; /* It draws nothing. */
    if (facts.frames)
        noun = facts.frames > 1 ? "animation" : "picture";
    buffer_printf(out, "%s %s in %zu bytes", language->title, noun,
                  language_code_size(language, request->program.code));
}

static bool reply_share_page(struct call *call, struct error *err)
{
    (void)err;
    const struct request *request = call->request;
    const struct result *result = call->result;
    struct picture_facts facts = facts_of_result(call);
    struct fields fields = {0};
    exchange_add_origin(call->exchange, field(&fields, "url"));
    url_add_share_path(field(&fields, "url"), request);
    exchange_add_origin(call->exchange, field(&fields, "embed"));
    url_add_embed_path(field(&fields, "embed"), request);
    add_title(field(&fields, "title"), request, facts);
    showcase_describe(&fields, call, span_of(""));
    struct span about = request->program.code;
    if (result->error)
        about = span_of(result->error->message);
    else if (request->program.language->code_is_picture)
        about = span_of(request->program.language->summary);
    buffer_add_span(field(&fields, "description"), text_head(about, MAX_DESCRIPTION));
    buffer_add_string(field(&fields, "script"), "share.js");
    page_reply(call->exchange, 200, "share.html", &fields);
    return true;
}

static bool parse_share(struct call *call, struct error *err)
{
    struct arguments arguments = {0};
    arguments_offer(&arguments, PARAM_LANG, call->captures[0]);
    arguments_offer(&arguments, PARAM_LINK, call->captures[1]);
    return call_read_request(call, &arguments, err);
}

const struct handler share_handler = {
    .parse = parse_share,
    .render = RENDER_DESCRIPTION,
    .reply = reply_share_page,
    .shows_failed_programs = true,
};

static bool reply_player(struct call *call, struct error *err)
{
    (void)err;
    struct fields fields = {0};
    exchange_add_origin(call->exchange, field(&fields, "url"));
    url_add_share_path(field(&fields, "url"), call->request);
    add_title(field(&fields, "title"), call->request, (struct picture_facts){0});
    showcase_reply_player(call, &fields);
    return true;
}

const struct handler embed_handler = {
    .parse = parse_share,
    .reply = reply_player,
    .is_embedded = true,
};

static bool reply_oembed(struct call *call, struct error *err)
{
    (void)err;
    struct buffer title = {0};
    add_title(&title, call->request, facts_of_result(call));
    showcase_reply_oembed(call, buffer_span(&title), span_of(""), span_of(""));
    buffer_free(&title);
    return true;
}

static bool parse_page_url(struct call *call, struct span url, struct error *err)
{
    const char *demo = span_find(url, "/d/");
    struct span id = demo ? span_after(url, (size_t)(demo - url.data) + strlen("/d/")) : url;
    if (demo && !span_find(id, "/"))
        return switch_to_demo_oembed(call, span_cut(&id, '?'), err);
    struct arguments arguments = {0};
    if (link_is_whole(url) && link_read(url, &arguments, err))
        return call_take_request(call, &arguments, err);
    arguments_free(&arguments);
    return error_not_found(err, "page to describe");
}

static bool parse_oembed(struct call *call, struct error *err)
{
    struct buffer url = {0}, format = {0};
    struct span query = call->exchange->query;
    bool ok;
    if (query_find(query, "format", &format) && !span_is(buffer_span(&format), "json"))
        ok = error_set(err, ERROR_NOT_IMPLEMENTED, "The only format of oEmbed here is json.");
    else if (!query_find(query, "url", &url))
        ok = error_bad_parameter(err, "url", "Give the url of the page to describe.");
    else
        ok = parse_page_url(call, buffer_span(&url), err);
    buffer_free(&url);
    buffer_free(&format);
    return ok;
}

const struct handler oembed_handler = {
    .parse = parse_oembed,
    .render = RENDER_DESCRIPTION,
    .reply = reply_oembed,
    .reply_error = showcase_refuse_oembed,
};
