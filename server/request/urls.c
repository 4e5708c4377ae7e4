#include "server/request/urls.h"

#include "server/base/json.h"
#include "server/request/param.h"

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

void url_add_poster_path(struct buffer *out, const struct request *request, int scale)
{
    struct request poster = {.program = request->program, .options = RENDER_DEFAULTS};
    poster.options.scale = scale;
    if (language_may_move(&request->program)) {
        poster.options.t = request->options.t == UNSET ? T_POSTER : request->options.t;
        poster.options.frames = request->options.frames;
        poster.options.step = request->options.step;
    }
    url_add_picture_path(out, &poster, &png_format);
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
static void add_url(cJSON *urls, const char *name, struct buffer *url,
                    const struct request *request)
{
    bool works = !request->program.source_file.data && url->size <= URL_MAX_BYTES;
    json_add(urls, name, works ? json_text(buffer_span(url)) : cJSON_CreateNull());
    buffer_free(url);
}

cJSON *json_of_urls(struct span origin, const struct request *request)
{
    cJSON *urls = cJSON_CreateObject();
    struct buffer url = {0};
    for (const struct format *const *format = formats; *format; format++) {
        buffer_add_span(&url, origin);
        url_add_picture_path(&url, request, *format);
        add_url(urls, (*format)->name, &url, request);
    }
    buffer_add_span(&url, origin);
    url_add_share_path(&url, request);
    add_url(urls, "share", &url, request);
    buffer_add_span(&url, origin);
    url_add_embed_path(&url, request);
    add_url(urls, "embed", &url, request);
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
