#include "server/routes/common/page.h"

#include "core/base/text.h"
#include "core/encode/gif.h"
#include "server/base/json.h"
#include "server/http/reply.h"
#include "server/request/query.h"
#include "server/routes/common/call.h"

enum { PREVIEW_SIDE = 512, CHAT_SIDE = 256, MAX_OUTPUT_SHOWN = 4096 };

void page_set_addresses(struct fields *fields, const struct exchange *exchange)
{
    buffer_set(field(fields, "base"), exchange->service->settings.base_path);
    buffer_truncate(field(fields, "origin"), 0);
    exchange_add_origin(exchange, field(fields, "origin"));
}

void page_reply_with_status(struct exchange *exchange, int status, const char *template,
                            struct fields *fields)
{
    struct buffer content = {0}, page = {0};
    page_set_addresses(fields, exchange);
    template_fill(&content, template, fields);
    *field(fields, "content") = content;
    template_fill(&page, "layout.html", fields);
    fields_free(fields);
    reply_buffer(exchange, status, "text/html; charset=utf-8", &page);
    reply_header(
        exchange, "Content-Security-Policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob: data:; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'");
    reply_header(exchange, "Referrer-Policy", "strict-origin");
}

void page_reply(struct exchange *exchange, const char *template, struct fields *fields)
{
    page_reply_with_status(exchange, 200, template, fields);
}

struct picture_facts facts_of_result(const struct exchange *exchange)
{
    const struct rendering *rendering = &exchange->result->rendering;
    int scale = exchange->request->options.scale;
    return (struct picture_facts){rendering->width / scale, rendering->height / scale,
                                  rendering->frames};
}

/* The scale at which a picture comes closest to `side` pixels without passing it, or 1. */
static int scale_to_fit(struct picture_facts facts, int side)
{
    return facts.frames ? MAX(1, MIN(side / MAX(facts.width, facts.height), RENDER_MAX_SCALE)) : 1;
}

void page_add_poster_path(struct buffer *out, const struct request *request, int scale)
{
    struct request poster = {.program = request->program, .options = RENDER_DEFAULTS};
    poster.options.scale = scale;
    if (language_may_move(&request->program)) {
        poster.options.t = request->options.t == UNSET ? T_POSTER : request->options.t;
        poster.options.frames = request->options.frames;
        poster.options.step = request->options.step;
    }
    add_program_path(out, &poster, "i", png_format.name);
}

void page_add_chat_url(struct buffer *out, const struct exchange *exchange,
                       struct picture_facts facts)
{
    struct request picture = {.program = exchange->request->program,
                              .options = exchange->request->options};
    picture.options.scale = MAX(picture.options.scale, scale_to_fit(facts, CHAT_SIDE));
    exchange_add_origin(exchange, out);
    add_program_path(out, &picture, "i", facts.frames > 1 ? gif_format.name : png_format.name);
}

void page_add_playground_fragment(struct buffer *out, const struct request *request)
{
    buffer_printf(out, "#%s/", request->program.language->name);
    request->program.language->to_link(request->program.code, out);
    request_add_query(request, out);
}

void page_describe_result(struct fields *fields, const struct exchange *exchange)
{
    const struct request *request = exchange->request;
    const struct language *language = request->program.language;
    struct picture_facts facts = facts_of_result(exchange);
    int scale = scale_to_fit(facts, PREVIEW_SIDE);
    page_set_addresses(fields, exchange);
    url_encode(field(fields, "url_query"), buffer_span(field(fields, "url")));
    buffer_add_string(field(fields, "language"), language->title);
    buffer_add_string(field(fields, "lang"), language->name);
    buffer_add_span(field(fields, language->code_is_picture ? "code_picture" : "code"),
                    request->program.code);
    buffer_add_span(field(fields, "output"),
                    text_head(buffer_span(&exchange->result->rendering.output), MAX_OUTPUT_SHOWN));
    buffer_printf(field(fields, "size"), "%zu",
                  language_code_size(language, request->program.code));
    page_add_playground_fragment(field(fields, "playground"), request);
    add_program_path(field(fields, "picture"), request, "i", png_format.name);
    page_add_poster_path(field(fields, "poster"), request, scale);
    page_add_chat_url(field(fields, "chat"), exchange, facts);
    if (facts.frames) {
        buffer_printf(field(fields, "width"), "%d", facts.width * scale);
        buffer_printf(field(fields, "height"), "%d", facts.height * scale);
    }
    if (facts.frames > 1)
        buffer_printf(field(fields, "frames"), "%d", facts.frames);
    /* A data: URL takes the standard alphabet. */
    struct buffer *picture = field(fields, "code_picture");
    for (size_t i = 0; i < picture->size; i++)
        if (picture->data[i] == '-' || picture->data[i] == '_')
            picture->data[i] = picture->data[i] == '-' ? '+' : '/';
    template_fill(field(fields, "showcase"), "showcase.html", fields);
    template_fill(field(fields, "embedding"), "embedding.html", fields);
}

static int side_asked_for(const struct exchange *exchange, const char *name)
{
    struct buffer text = {0};
    int64_t side = PREVIEW_SIDE;
    if (query_find(exchange->query, name, &text))
        text_to_integer(buffer_span(&text), 1, PREVIEW_SIDE, &side);
    buffer_free(&text);
    return (int)side;
}

void reply_oembed(struct exchange *exchange, struct span title, struct span author)
{
    if (exchange->result->error) {
        reply_error(exchange, exchange->result->error);
        return;
    }
    struct picture_facts facts = facts_of_result(exchange);
    int side = MIN(side_asked_for(exchange, "maxwidth"), side_asked_for(exchange, "maxheight"));
    int scale = scale_to_fit(facts, side);
    struct buffer poster = {0}, home = {0};
    exchange_add_origin(exchange, &poster);
    page_add_poster_path(&poster, exchange->request, scale);
    exchange_add_origin(exchange, &home);
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "version", "1.0");
    cJSON_AddStringToObject(json, "type", "photo");
    json_add_text(json, "title", title);
    if (author.size)
        json_add_text(json, "author_name", author);
    cJSON_AddStringToObject(json, "provider_name", "fxytd");
    json_add_text(json, "provider_url", buffer_span(&home));
    json_add_text(json, "url", buffer_span(&poster));
    cJSON_AddNumberToObject(json, "width", facts.width * scale);
    cJSON_AddNumberToObject(json, "height", facts.height * scale);
    buffer_free(&poster);
    buffer_free(&home);
    reply_json(exchange, 200, json);
}
