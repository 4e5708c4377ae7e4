#include "server/pages/openapi.h"

#include "core/languages/languages.h"
#include "server/base/json.h"
#include "server/pages/template.h"
#include "server/request/param.h"

#include <ctype.h>
#include <inttypes.h>

/* Sets a field to what stands between the brackets or braces of `json`, and deletes that. */
static void set_items(struct fields *fields, const char *name, cJSON *json)
{
    struct buffer text = {0}, *items = field(fields, name);
    json_print(&text, json);
    items->failed = text.failed;
    if (!text.failed)
        buffer_add(items, text.data + 1, text.size - sizeof "[]"); /* The size has a line feed. */
    buffer_free(&text);
}

static cJSON *json_of_choices(const struct param *param)
{
    cJSON *choices = cJSON_CreateArray();
    for (int i = 0; param->choice(i); i++)
        json_add(choices, NULL, cJSON_CreateString(param->choice(i)));
    return choices;
}

/* cJSON would print the largest ones with an exponent. */
static cJSON *json_of_integer(int64_t value)
{
    struct buffer digits = {0};
    buffer_printf(&digits, "%" PRId64, value);
    cJSON *json = cJSON_CreateRaw(digits.data);
    buffer_free(&digits);
    return json;
}

static cJSON *schema_of(const struct param *param)
{
    cJSON *schema = cJSON_CreateObject();
    bool is_integer = param->least < param->most;
    cJSON_AddStringToObject(schema, "type", is_integer ? "integer" : "string");
    if (is_integer) {
        json_add(schema, "minimum", json_of_integer(param->least));
        json_add(schema, "maximum", json_of_integer(param->most));
    }
    if (param->most > INT32_MAX)
        cJSON_AddStringToObject(schema, "format", "int64");
    if (param->choice)
        json_add(schema, "enum", json_of_choices(param));
    if (param->pattern)
        cJSON_AddStringToObject(schema, "pattern", param->pattern);
    if (param->fallback)
        json_add(schema, "default",
                 is_integer ? cJSON_CreateRaw(param->fallback)
                            : cJSON_CreateString(param->fallback));
    return schema;
}

static cJSON *definition_of(const struct param *param)
{
    struct buffer description = {0};
    buffer_printf(&description, "%c%s.", toupper((unsigned char)*param->help), param->help + 1);
    if (param->notes)
        buffer_printf(&description, " %s", param->notes);
    for (const struct language *const *language = languages; *language; language++)
        if (param->input & (*language)->inputs)
            buffer_printf(&description, " %s reads it.", (*language)->title);
    cJSON *definition = cJSON_CreateObject();
    cJSON_AddStringToObject(definition, "name", param->name);
    cJSON_AddStringToObject(definition, "in", "query");
    json_add_text(definition, "description", buffer_span(&description));
    json_add(definition, "schema", schema_of(param));
    buffer_free(&description);
    return definition;
}

static void add_reference(struct buffer *list, const struct param *param)
{
    buffer_printf(list, "%s{\"$ref\":\"#/components/parameters/%s\"}", list->size ? "," : "",
                  param->name);
}

static void describe_parameters(struct fields *fields)
{
    cJSON *definitions = cJSON_CreateObject(), *schemas = cJSON_CreateObject();
    for (enum param_id id = 0; id < PARAM_COUNT; id++) {
        const struct param *param = &params[id];
        json_add(definitions, param->name, definition_of(param));
        if (param->role == ROLE_CELL)
            continue;
        json_add(schemas, param->name, schema_of(param));
        add_reference(field(fields, "render_parameters"), param);
        bool is_in_path =
            id == PARAM_CODE || id == PARAM_LINK || id == PARAM_LANG || id == PARAM_FORMAT;
        if (!is_in_path)
            add_reference(field(fields, "link_parameters"), param);
    }
    set_items(fields, "parameter_definitions", definitions);
    set_items(fields, "parameter_schemas", schemas);
}

static void describe_formats(struct fields *fields)
{
    struct buffer *content = field(fields, "picture_content"),
                  *urls = field(fields, "picture_urls");
    for (const struct format *const *format = formats; *format; format++) {
        const char *comma = format == formats ? "" : ",";
        buffer_printf(content, "%s\"%s\":{\"schema\":{\"type\":\"string\",\"format\":\"binary\"}}",
                      comma, (*format)->media_type);
        buffer_printf(urls, "%s\"%s\":{\"type\":\"string\",\"nullable\":true}", comma,
                      (*format)->name);
    }
}

void openapi_write(struct buffer *out)
{
    struct fields fields = {0};
    buffer_add_string(field(&fields, "version"), VERSION);
    set_items(&fields, "languages", json_of_choices(&params[PARAM_LANG]));
    describe_parameters(&fields);
    describe_formats(&fields);
    template_fill(out, "openapi.json", &fields);
    fields_free(&fields);
}
