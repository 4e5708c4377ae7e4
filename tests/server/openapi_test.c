/* openapi.json against the tables of routes, parameters, languages and formats. */
#include "core/languages/languages.h"
#include "server/base/json.h"
#include "server/pages/openapi.h"
#include "server/request/param.h"
#include "server/routes/routes.h"
#include "tests/support/unit.h"

#include <stdio.h>

static cJSON *document;

static cJSON *member(const cJSON *object, const char *name)
{
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

/* Follows a path such as "#/components/parameters/code". */
static cJSON *resolve(struct span path)
{
    if (!document) {
        struct buffer text = {0};
        openapi_write(&text);
        document = json_parse_object(buffer_span(&text), &(struct error){0});
        buffer_free(&text);
    }
    cJSON *found = document;
    for (span_cut(&path, '/'); path.data;) {
        char name[64];
        struct span segment = span_cut(&path, '/');
        snprintf(name, sizeof name, "%.*s", SPAN_ARGS(segment));
        found = member(found, name);
    }
    assert_non_null(found);
    return found;
}

static cJSON *schema_of(const char *parameter)
{
    return member(member(resolve(span_of("#/components/parameters")), parameter), "schema");
}

TEST(every_route_and_method_is_there_and_no_other)
{
    static const char *const methods[] = {"get", "post", "patch", "delete"};
    const cJSON *paths = resolve(span_of("#/paths"));
    int count = 0;
    for (const struct route *route = routes; route->pattern; route++, count++)
        for (int i = 0; i < COUNT_OF(methods); i++)
            assert_int_equal(member(member(paths, route->pattern), methods[i]) != NULL,
                             route_methods(route) >> i & 1);
    assert_int_equal(cJSON_GetArraySize(paths), count);
    assert_string_equal(resolve(span_of("#/info/version"))->valuestring, VERSION);
}

TEST(render_lists_exactly_the_parameters_with_their_bounds)
{
    const cJSON *listed =
        member(member(member(resolve(span_of("#/paths")), "/render"), "get"), "parameters");
    const cJSON *item = listed->child;
    for (const struct param *param = params; param < params + PARAM_COUNT; param++) {
        assert_non_null(schema_of(param->name));
        if (param->role == ROLE_CELL)
            continue;
        assert_string_equal(member(resolve(json_get_text(item, "$ref")), "name")->valuestring,
                            param->name);
        item = item->next;
        if (!param->most)
            continue;
        assert_true(cJSON_GetNumberValue(member(schema_of(param->name), "minimum")) ==
                    (double)param->least);
        assert_true(cJSON_GetNumberValue(member(schema_of(param->name), "maximum")) ==
                    (double)param->most);
    }
    assert_null(item);
}

TEST(the_languages_and_formats_are_the_real_ones)
{
    const cJSON *name;
    int count = 0;
    cJSON_ArrayForEach (name, member(schema_of("lang"), "enum"))
        assert_ptr_equal(language_find(span_of(name->valuestring)), languages[count++]);
    assert_null(languages[count]);
    cJSON_ArrayForEach (name, member(schema_of("format"), "enum"))
        assert_non_null(format_find(span_of(name->valuestring)));
}

TEST(a_stated_default_is_the_real_one)
{
    for (enum param_id id = 0; id < PARAM_COUNT; id++) {
        if (!params[id].fallback)
            continue;
        struct key keys[2];
        for (int given = 0; given < 2; given++) {
            struct arguments arguments = {0};
            arguments_offer(&arguments, PARAM_CODE, span_of("T"));
            if (given)
                arguments_offer(&arguments, id, span_of(params[id].fallback));
            struct request *request = request_from(&arguments, &(struct error){0});
            keys[given] = request_key(request);
            request_release(request);
        }
        assert_memory_equal(&keys[0], &keys[1], sizeof *keys);
    }
}

static int count_references(const cJSON *json)
{
    int count = json_get_text(json, "$ref").data && resolve(json_get_text(json, "$ref"));
    for (const cJSON *child = json->child; child; child = child->next)
        count += count_references(child);
    return count;
}

TEST(every_reference_leads_somewhere)
{
    assert_true(count_references(resolve(span_of("#"))) > 100);
}

MAIN(RUN(every_route_and_method_is_there_and_no_other),
     RUN(render_lists_exactly_the_parameters_with_their_bounds),
     RUN(the_languages_and_formats_are_the_real_ones), RUN(a_stated_default_is_the_real_one),
     RUN(every_reference_leads_somewhere))
