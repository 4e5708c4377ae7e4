/* The playground, and what it loads. */
#include "core/languages/languages.h"
#include "server/base/json.h"
#include "server/http/reply.h"
#include "server/pages/assets.h"
#include "server/request/param.h"
#include "server/routes/common/page.h"
#include "server/routes/routes.h"

void route_playground(struct exchange *exchange)
{
    struct fields fields = {0};
    buffer_add_string(field(&fields, "title"), "Playground");
    buffer_add_string(field(&fields, "description"), "Type a few characters, get a picture.");
    buffer_add_string(field(&fields, "script"), "playground.js");
    page_reply(exchange, "playground.html", &fields);
}

static void send_asset(struct exchange *exchange, struct span name)
{
    const struct asset *asset = asset_find(name);
    if (!asset) {
        reply_not_found(exchange, "file");
        return;
    }
    reply_shared(exchange, asset_media_type(asset), asset->bytes, asset->etag, NULL);
    reply_header(exchange, "Cache-Control", "no-cache");
}

void route_asset(struct exchange *exchange)
{
    send_asset(exchange, exchange->captures[0]);
}

void route_openapi(struct exchange *exchange)
{
    send_asset(exchange, span_of("openapi.json"));
}

void route_robots(struct exchange *exchange)
{
    struct buffer text = {0};
    struct fields fields = {0};
    page_set_addresses(&fields, exchange);
    template_fill(&text, "robots.txt", &fields);
    fields_free(&fields);
    reply_buffer(exchange, 200, "text/plain; charset=utf-8", &text);
}

static cJSON *json_of_reference(const struct language *language)
{
    cJSON *rows = cJSON_CreateArray();
    for (int i = 0; language->reference[i].command; i++) {
        cJSON *row = cJSON_CreateObject();
        cJSON_AddStringToObject(row, "group", language->reference[i].group);
        cJSON_AddStringToObject(row, "command", language->reference[i].command);
        cJSON_AddStringToObject(row, "meaning", language->reference[i].meaning);
        if (language->command_colours)
            json_add(row, "colour", json_of_colour(language->command_colours[i]));
        json_add(rows, NULL, row);
    }
    return rows;
}

static cJSON *json_of_language(const struct language *language)
{
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "name", language->name);
    cJSON_AddStringToObject(json, "title", language->title);
    cJSON_AddStringToObject(json, "author", language->author);
    cJSON_AddStringToObject(json, "summary", language->summary);
    cJSON_AddStringToObject(json, "commands", language->commands ? language->commands : "");
    cJSON_AddNumberToObject(json, "max_code", (double)language->max_code);
    cJSON_AddBoolToObject(json, "code_is_picture", language->code_is_picture);
    cJSON_AddBoolToObject(json, "traces", language->trace != NULL);
    cJSON *inputs = cJSON_AddArrayToObject(json, "parameters");
    for (const struct param *param = params; param < params + PARAM_COUNT; param++)
        if (param->input & language->inputs)
            json_add(inputs, NULL, cJSON_CreateString(param->name));
    json_add(json, "reference", json_of_reference(language));
    return json;
}

void route_languages(struct exchange *exchange)
{
    cJSON *json = cJSON_CreateObject(), *list = cJSON_AddArrayToObject(json, "languages");
    for (const struct language *const *language = languages; *language; language++)
        json_add(list, NULL, json_of_language(*language));
    reply_json(exchange, 200, json);
}
