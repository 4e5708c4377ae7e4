/* /api/languages: the tables that the pages build their controls from. */
#include "core/languages/languages.h"
#include "server/base/json.h"
#include "server/http/reply.h"
#include "server/request/param.h"
#include "server/routes/site/handlers.h"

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

static cJSON *json_of_formats(void)
{
    cJSON *list = cJSON_CreateArray();
    for (const struct format *const *format = formats; *format; format++) {
        cJSON *json = cJSON_CreateObject();
        cJSON_AddStringToObject(json, "name", (*format)->name);
        cJSON_AddStringToObject(json, "media_type", (*format)->media_type);
        json_add(list, NULL, json);
    }
    return list;
}

static cJSON *json_of_parameters(void)
{
    cJSON *list = cJSON_CreateArray();
    for (const struct param *param = params; param < params + PARAM_COUNT; param++) {
        cJSON *json = cJSON_CreateObject();
        cJSON_AddStringToObject(json, "name", param->name);
        cJSON_AddStringToObject(json, "role", param_role_name(param->role));
        json_add(list, NULL, json);
    }
    return list;
}

cJSON *json_of_tables(void)
{
    cJSON *json = cJSON_CreateObject(), *list = cJSON_AddArrayToObject(json, "languages");
    for (const struct language *const *language = languages; *language; language++)
        json_add(list, NULL, json_of_language(*language));
    json_add(json, "formats", json_of_formats());
    json_add(json, "parameters", json_of_parameters());
    return json;
}

static bool reply_languages(struct call *call, struct error *err)
{
    (void)err;
    reply_json(call->exchange, 200, json_of_tables());
    return true;
}

const struct handler languages_handler = {.reply = reply_languages};
