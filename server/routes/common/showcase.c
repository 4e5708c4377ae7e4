#include "server/routes/common/showcase.h"

#include "core/base/text.h"
#include "core/encode/gif.h"
#include "server/base/json.h"
#include "server/http/reply.h"
#include "server/request/query.h"
#include "server/request/urls.h"
#include "server/routes/common/page.h"

enum { PREVIEW_SIDE = 512, CHAT_SIDE = 256, MAX_OUTPUT_SHOWN = 4096 };

struct picture_facts facts_of_result(const struct call *call)
{
    const struct rendering *rendering = &call->result->rendering;
    int scale = call->request->options.scale;
    return (struct picture_facts){rendering->width / scale, rendering->height / scale,
                                  rendering->frames};
}

/* The scale at which a picture comes closest to `side` pixels without passing it, or 1. */
static int scale_to_fit(struct picture_facts facts, int side)
{
    return facts.frames ? MAX(1, MIN(side / MAX(facts.width, facts.height), RENDER_MAX_SCALE)) : 1;
}

void showcase_add_chat_url(struct buffer *out, const struct call *call, struct picture_facts facts)
{
    struct request picture = {.program = call->request->program, .options = call->request->options};
    picture.options.scale = MAX(picture.options.scale, scale_to_fit(facts, CHAT_SIDE));
    exchange_add_origin(call->exchange, out);
    url_add_picture_path(out, &picture, facts.frames > 1 ? &gif_format : &png_format);
}

void showcase_describe(struct fields *fields, const struct call *call)
{
    const struct request *request = call->request;
    const struct language *language = request->program.language;
    struct picture_facts facts = facts_of_result(call);
    int scale = scale_to_fit(facts, PREVIEW_SIDE);
    page_set_addresses(fields, call->exchange);
    url_encode(field(fields, "url_query"), buffer_span(field(fields, "url")));
    buffer_add_string(field(fields, "language"), language->title);
    buffer_add_string(field(fields, "lang"), language->name);
    buffer_add_span(field(fields, language->code_is_picture ? "code_picture" : "code"),
                    request->program.code);
    buffer_add_span(field(fields, "output"),
                    text_head(buffer_span(&call->result->rendering.output), MAX_OUTPUT_SHOWN));
    buffer_printf(field(fields, "size"), "%zu",
                  language_code_size(language, request->program.code));
    url_add_playground_fragment(field(fields, "playground"), request);
    url_add_picture_path(field(fields, "picture"), request, &png_format);
    url_add_poster_path(field(fields, "poster"), request, scale);
    showcase_add_chat_url(field(fields, "chat"), call, facts);
    if (facts.frames) {
        buffer_printf(field(fields, "width"), "%d", facts.width * scale);
        buffer_printf(field(fields, "height"), "%d", facts.height * scale);
    }
    if (facts.frames > 1) {
        buffer_printf(field(fields, "frames"), "%d", facts.frames);
        url_add_program_query(field(fields, "program"), request);
        url_add_poster_path(field(fields, "thumbnail"), request, 1);
        page_preload_module(fields, language);
    }
    /* A data: URL takes the standard alphabet. */
    struct buffer *picture = field(fields, "code_picture");
    for (size_t i = 0; i < picture->size; i++)
        if (picture->data[i] == '-' || picture->data[i] == '_')
            picture->data[i] = picture->data[i] == '-' ? '+' : '/';
    struct buffer iframe = {0};
    template_fill(&iframe, "iframe.html", fields);
    buffer_add_span(field(fields, "iframe"), span_trim(buffer_span(&iframe)));
    buffer_free(&iframe);
    template_fill(field(fields, "showcase"), "showcase.html", fields);
    template_fill(field(fields, "embedding"), "embedding.html", fields);
}

void showcase_reply_player(struct call *call, struct fields *fields)
{
    const struct request *request = call->request;
    url_add_program_query(field(fields, "program"), request);
    url_add_picture_path(field(fields, "picture"), request, &png_format);
    url_add_poster_path(field(fields, "poster"), request, 1);
    if (request->options.t == UNSET && language_may_move(&request->program))
        buffer_add_string(field(fields, "moves"), "yes");
    buffer_add_string(field(fields, "script"), "exhibits.js");
    page_preload_module(fields, request->program.language);
    page_reply_embedded(call->exchange, 200, fields);
}

static int side_asked_for(const struct call *call, const char *name)
{
    struct buffer text = {0};
    int64_t side = PREVIEW_SIDE;
    if (query_find(call->exchange->query, name, &text))
        text_to_integer(buffer_span(&text), 1, PREVIEW_SIDE, &side);
    buffer_free(&text);
    return (int)side;
}

/* Mastodon shows a player only for the type `video`, and asks oEmbed before it reads the page's
 * tags. Others get a `photo`, which they all show. */
static bool wants_player(const struct call *call)
{
    return facts_of_result(call).frames > 1 &&
           span_find(exchange_header(call->exchange, "User-Agent"), "Mastodon");
}

static void add_player(cJSON *json, const struct call *call, int width, int height)
{
    struct fields fields = {0};
    struct buffer html = {0};
    exchange_add_origin(call->exchange, field(&fields, "embed"));
    url_add_embed_path(field(&fields, "embed"), call->request);
    buffer_printf(field(&fields, "width"), "%d", width);
    buffer_printf(field(&fields, "height"), "%d", height);
    template_fill(&html, "iframe.html", &fields);
    json_add_text(json, "html", span_trim(buffer_span(&html)));
    cJSON_AddNumberToObject(json, "thumbnail_width", width);
    cJSON_AddNumberToObject(json, "thumbnail_height", height);
    buffer_free(&html);
    fields_free(&fields);
}

void showcase_reply_oembed(struct call *call, struct span title, struct span author)
{
    struct picture_facts facts = facts_of_result(call);
    int side = MIN(side_asked_for(call, "maxwidth"), side_asked_for(call, "maxheight"));
    int scale = scale_to_fit(facts, side);
    struct buffer poster = {0}, home = {0};
    exchange_add_origin(call->exchange, &poster);
    url_add_poster_path(&poster, call->request, scale);
    exchange_add_origin(call->exchange, &home);
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "version", "1.0");
    cJSON_AddStringToObject(json, "type", wants_player(call) ? "video" : "photo");
    json_add_text(json, "title", title);
    if (author.size)
        json_add_text(json, "author_name", author);
    cJSON_AddStringToObject(json, "provider_name", "fxytd");
    json_add_text(json, "provider_url", buffer_span(&home));
    json_add_text(json, wants_player(call) ? "thumbnail_url" : "url", buffer_span(&poster));
    if (wants_player(call))
        add_player(json, call, facts.width * scale, facts.height * scale);
    cJSON_AddNumberToObject(json, "width", facts.width * scale);
    cJSON_AddNumberToObject(json, "height", facts.height * scale);
    buffer_free(&poster);
    buffer_free(&home);
    reply_json(call->exchange, 200, json);
}
