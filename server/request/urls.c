#include "server/request/urls.h"

#include "core/encode/gif.h"
#include "server/base/json.h"
#include "server/request/param.h"
#include "server/request/query.h"

static void add_program(struct buffer *out, const char *prefix, const struct request *request)
{
    buffer_printf(out, "%s%s/", prefix, request->program.language->name);
    request->program.language->to_link(request->program.code, out);
}

void url_add_picture_path(struct buffer *out, const struct request *request,
                          const struct format *format)
{
    add_program(out, "/i/", request);
    buffer_printf(out, ".%s", format->name);
    request_add_query(request, out);
}

void url_add_poster_path(struct buffer *out, const struct request *request, int size)
{
    struct request poster = {.program = request->program, .options = RENDER_DEFAULTS};
    poster.options.size = size;
    if (language_may_move(&request->program)) {
        poster.options.t = request->options.t == UNSET ? T_POSTER : request->options.t;
        poster.options.frames = request->options.frames;
        poster.options.step = request->options.step;
    }
    url_add_picture_path(out, &poster, &png_format);
}

/* Adds `name-value/` for each parameter. The value is unescaped twice, so its % is escaped twice.
 */
static void add_segments(struct buffer *out, const struct request *request)
{
    for (const struct param *param = params; param < params + PARAM_COUNT; param++) {
        struct buffer value = {0};
        if (param->serialize && param->serialize(param, request, &value)) {
            buffer_printf(out, "%s-", param->name);
            for (struct span rest = buffer_span(&value); rest.data;) {
                /* A source's link has the same letters as a program's, and is left as that is. */
                if (param == &params[PARAM_SOURCE])
                    buffer_add_span(out, span_cut(&rest, '%'));
                else
                    url_encode(out, span_cut(&rest, '%'));
                buffer_add_string(out, rest.data ? "%2525" : "/");
            }
        }
        out->failed |= value.failed;
        buffer_free(&value);
    }
}

const char *demo_chat_extension(const struct request *request)
{
    return request_may_move(request) || request->program.language->code_is_picture ? "gif" : "png";
}

void limit_enlargement(struct render_options *options)
{
    options->scale = MIN(options->scale, CHAT_MOST_SIZE / CHAT_LEAST_SIZE);
    options->size = MIN(options->size, CHAT_MOST_SIZE);
}

void url_add_chat_path(struct buffer *out, const struct request *request, struct dimensions drawn)
{
    struct request chat = {.program = request->program, .options = request->options};
    struct render_options *options = &chat.options;
    bool moves = request_may_move(request);
    options->fit = moves ? FIT_EXCERPT : FIT_EVEN;
    options->effort = EFFORT_FAST; /* This and a GIF's budget are the route's defaults. */
    options->max_bytes = 0;
    if (moves)
        limit_enlargement(options);
    int longer = MAX(drawn.width, drawn.height);
    if (longer && !options->size)
        options->scale = MAX(options->scale, MIN(CHAT_LEAST_SIZE / longer, RENDER_MAX_SCALE));
    /* A still that could be too large, were it all noise, needs the budget too. */
    struct dimensions size = longer ? result_dimensions(drawn, options) : drawn;
    if (!moves && 3.1 * size.width * size.height > gif_format.chat_max_bytes)
        options->max_bytes = gif_format.chat_max_bytes;
    buffer_printf(out, "/i/%s/", request->program.language->name);
    add_segments(out, &chat);
    request->program.language->to_link(request->program.code, out);
    buffer_add_string(out, moves ? ".gif" : ".png");
}

void url_add_img_path(struct buffer *out, const struct request *request)
{
    struct request img = {.program = request->program, .options = request->options};
    img.options.max_bytes = 0;
    img.options.fit = FIT_EVEN;
    size_t start = out->size;
    url_add_picture_path(out, &img, &png_format);
    if (request_may_move(request))
        buffer_printf(out, "%c" IMG_BUDGET,
                      span_find(span_after(buffer_span(out), start), "?") ? '&' : '?');
}

void url_add_share_path(struct buffer *out, const struct request *request)
{
    add_program(out, "/s/", request);
    request_add_query(request, out);
}

void url_add_embed_path(struct buffer *out, const struct request *request)
{
    add_program(out, "/e/", request);
    request_add_query(request, out);
}

void url_add_program_query(struct buffer *out, const struct request *request)
{
    buffer_printf(out, "lang=%s&link=", request->program.language->name);
    request->program.language->to_link(request->program.code, out);
    size_t question_mark = out->size;
    request_add_query(request, out);
    if (out->size > question_mark)
        out->data[question_mark] = '&';
}

void url_add_playground_fragment(struct buffer *out, const struct request *request)
{
    add_program(out, "#", request);
    request_add_query(request, out);
}

/* No URL can carry an uploaded source, or a very large program. Frees `url`. */
static void add_url(cJSON *urls, const char *name, struct buffer *url, size_t max_bytes,
                    const struct request *request)
{
    bool works = !request->program.source_file.data && url->size <= max_bytes;
    json_add(urls, name, works ? json_text(buffer_span(url)) : cJSON_CreateNull());
    buffer_free(url);
}

cJSON *json_of_urls(struct span origin, const struct request *request, struct dimensions drawn)
{
    cJSON *urls = cJSON_CreateObject();
    struct buffer url = {0};
    for (const struct format *const *format = formats; *format; format++) {
        buffer_add_span(&url, origin);
        url_add_picture_path(&url, request, *format);
        add_url(urls, (*format)->name, &url, URL_MAX_BYTES, request);
    }
    buffer_add_span(&url, origin);
    url_add_chat_path(&url, request, drawn);
    add_url(urls, "chat", &url, CHAT_MAX_URL_BYTES, request);
    buffer_add_span(&url, origin);
    url_add_img_path(&url, request);
    add_url(urls, "img", &url, URL_MAX_BYTES, request);
    buffer_add_span(&url, origin);
    url_add_share_path(&url, request);
    add_url(urls, "share", &url, URL_MAX_BYTES, request);
    buffer_add_span(&url, origin);
    url_add_embed_path(&url, request);
    add_url(urls, "embed", &url, URL_MAX_BYTES, request);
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
