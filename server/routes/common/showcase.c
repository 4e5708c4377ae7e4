#include "server/routes/common/showcase.h"

#include "core/base/text.h"
#include "core/encode/mp4.h"
#include "core/languages/languages.h"
#include "server/base/error_kinds.h"
#include "server/base/json.h"
#include "server/http/reply.h"
#include "server/pages/assets.h"
#include "server/request/query.h"
#include "server/request/urls.h"
#include "server/routes/common/errors.h"
#include "server/routes/common/page.h"

enum { PREVIEW_SIDE = 512, MAX_OUTPUT_SHOWN = 4096 };

struct picture_facts facts_of_result(const struct call *call)
{
    const struct rendering *rendering = &call->result->rendering;
    return (struct picture_facts){rendering->drawn, rendering->frames};
}

/* The longer side of a preview within a box: a whole multiple of the picture's, unless that has to
 * shrink. */
static int preview_side(struct dimensions drawn, struct dimensions box)
{
    int longer = MAX(drawn.width, drawn.height);
    int factor = MIN(MIN(box.width / drawn.width, box.height / drawn.height), RENDER_MAX_SCALE);
    int shrunk = (int)MIN((int64_t)box.width * longer / drawn.width,
                          (int64_t)box.height * longer / drawn.height);
    return MAX(factor ? factor * longer : shrunk, RENDER_MIN_SIZE);
}

static void add_preview_path(struct buffer *out, const struct request *request, struct span demo_id,
                             int side)
{
    if (!demo_id.size)
        url_add_poster_path(out, request, side);
    else
        buffer_printf(out, "/d/%.*s.png?%ssize=%d", SPAN_ARGS(demo_id),
                      request_may_move(request) ? "t=poster&" : "", side ? side : PREVIEW_SIDE);
}

static void set_preview(struct fields *fields, const struct request *request, struct span demo_id,
                        struct dimensions drawn)
{
    int side =
        drawn.width ? preview_side(drawn, (struct dimensions){PREVIEW_SIDE, PREVIEW_SIDE}) : 0;
    add_preview_path(field(fields, "poster"), request, demo_id, side);
    if (!side)
        return;
    struct dimensions size = dimensions_with_longer_side(drawn, side);
    buffer_printf(field(fields, "width"), "%d", size.width);
    buffer_printf(field(fields, "height"), "%d", size.height);
}

/* The addresses of the snippets and of the video. */
static void set_moving_addresses(struct fields *fields, const struct call *call,
                                 struct span demo_id)
{
    const struct request *request = call->request;
    struct picture_facts facts = facts_of_result(call);
    struct buffer *chat = field(fields, "chat"), *img = field(fields, "img"),
                  *video = field(fields, "video");
    bool moves = facts.frames > 1;
    struct request limited = {.program = request->program, .options = request->options};
    limit_enlargement(&limited.options);
    exchange_add_origin(call->exchange, chat);
    if (demo_id.size) {
        buffer_printf(chat, "/d/%.*s.%s", SPAN_ARGS(demo_id), demo_chat_extension(request));
        buffer_printf(img, "/d/%.*s.png%s", SPAN_ARGS(demo_id), moves ? "?" IMG_BUDGET : "");
        buffer_printf(video, "/d/%.*s.mp4", SPAN_ARGS(demo_id));
    } else {
        url_add_chat_path(chat, request, facts.drawn);
        url_add_img_path(img, request);
        url_add_picture_path(video, &limited, &mp4_format);
    }
    if (chat->size > CHAT_MAX_URL_BYTES)
        buffer_truncate(chat, 0);
    if (!moves)
        return;
    struct render_options options = limited.options;
    options.least_size = options.scale == 1 ? mp4_format.embedded_size : 0;
    struct dimensions size = result_dimensions(facts.drawn, &options);
    buffer_printf(field(fields, "video_width"), "%d", size.width + size.width % 2);
    buffer_printf(field(fields, "video_height"), "%d", size.height + size.height % 2);
}

void showcase_describe_site(struct fields *fields, const struct call *call, const char *path)
{
    cJSON *file =
        json_parse_object(asset_find(span_of("examples.json"))->bytes, &(struct error){0});
    const cJSON *first = cJSON_GetArrayItem(cJSON_GetObjectItemCaseSensitive(file, "examples"), 0);
    struct request example = {.program = {default_language, .code = json_get_text(first, "code")},
                              .options = RENDER_DEFAULTS};
    exchange_add_origin(call->exchange, field(fields, "url"));
    buffer_add_string(field(fields, "url"), path);
    if (first) /* It is in FXYT, and so square. */
        set_preview(fields, &example, span_of(""), (struct dimensions){PREVIEW_SIDE, PREVIEW_SIDE});
    cJSON_Delete(file);
}

void showcase_describe(struct fields *fields, const struct call *call, struct span demo_id)
{
    const struct request *request = call->request;
    const struct language *language = request->program.language;
    struct picture_facts facts = facts_of_result(call);
    page_set_addresses(fields, call->exchange);
    if (facts.frames)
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
    set_preview(fields, request, demo_id, facts.drawn);
    set_moving_addresses(fields, call, demo_id);
    if (facts.frames > 1) {
        buffer_printf(field(fields, "frames"), "%d", facts.frames);
        url_add_program_query(field(fields, "program"), request);
        url_add_poster_path(field(fields, "thumbnail"), request, 0);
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
    template_fill(field(fields, "listing"), "listing.html", fields);
    template_fill(field(fields, "embedding"), "embedding.html", fields);
}

void showcase_reply_player(struct call *call, struct fields *fields)
{
    const struct request *request = call->request;
    url_add_program_query(field(fields, "program"), request);
    url_add_picture_path(field(fields, "picture"), request, &png_format);
    url_add_poster_path(field(fields, "poster"), request, 0);
    if (request_may_move(request))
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

void showcase_reply_oembed(struct call *call, struct span title, struct span author,
                           struct span demo_id)
{
    struct picture_facts facts = facts_of_result(call);
    int side = preview_side(facts.drawn, (struct dimensions){side_asked_for(call, "maxwidth"),
                                                             side_asked_for(call, "maxheight")});
    struct dimensions size = dimensions_with_longer_side(facts.drawn, side);
    struct buffer poster = {0}, home = {0};
    exchange_add_origin(call->exchange, &poster);
    add_preview_path(&poster, call->request, demo_id, side);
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
        add_player(json, call, size.width, size.height);
    cJSON_AddNumberToObject(json, "width", size.width);
    cJSON_AddNumberToObject(json, "height", size.height);
    buffer_free(&poster);
    buffer_free(&home);
    reply_json(call->exchange, 200, json);
}

void showcase_refuse_oembed(struct call *call, const struct error *err)
{
    struct error missing;
    error_set(&missing, ERROR_NOT_FOUND, "The program draws no picture to describe.");
    error_hint(&missing, "%s", err->message);
    call_reply_error(call, status_of_error(err) == 422 ? &missing : err);
}
