#include "server/request/answers.h"

#include "core/base/text.h"
#include "server/base/json.h"
#include "server/request/urls.h"

enum { MAX_IGNORED_BYTES = 64 << 10 };

static cJSON *json_of_ignored(const struct request *request)
{
    cJSON *json = cJSON_CreateObject();
    json_add_text(json, "characters",
                  text_head(buffer_span(&request->dropped_characters), MAX_IGNORED_BYTES));
    cJSON *names = cJSON_AddArrayToObject(json, "parameters");
    for (struct span rest = buffer_span(&request->ignored); rest.size;)
        json_add(names, NULL, json_text(span_cut(&rest, '\n')));
    return json;
}

static cJSON *json_of_delays(const struct rendering *rendering)
{
    cJSON *delays = cJSON_CreateArray();
    for (int i = 0; rendering->frames > 1 && i < rendering->frames; i++)
        json_add(delays, NULL, cJSON_CreateNumber((double)rendering->delays_ms[i]));
    return delays;
}

static cJSON *json_of_warnings(const struct request *request, const struct rendering *rendering)
{
    cJSON *list = cJSON_CreateArray();
    struct buffer warnings = {0};
    request_add_warnings(&warnings, request, rendering);
    for (struct span rest = buffer_span(&warnings); rest.size;)
        json_add(list, NULL, json_text(span_cut(&rest, '\n')));
    buffer_free(&warnings);
    return list;
}

static void add_formula(cJSON *json, const struct program *program)
{
    static const char *const names[] = {"red", "green", "blue"};
    struct formula formula = {0};
    bool has_one =
        program->language->formula && program->language->formula(program->code, &formula);
    cJSON *channels = has_one ? cJSON_CreateObject() : cJSON_CreateNull();
    for (int i = 0; i < COUNT_OF(names); i++) {
        if (has_one)
            json_add_text(channels, names[i], buffer_span(&formula.channels[i]));
        buffer_free(&formula.channels[i]);
    }
    json_add(json, "formula", channels);
    cJSON *lines = cJSON_AddArrayToObject(json, "formula_lines");
    for (struct span rest = buffer_span(&formula.lines); has_one && rest.size;)
        json_add(lines, NULL, json_text(span_cut(&rest, '\n')));
    buffer_free(&formula.lines);
}

cJSON *json_of_rendering(const struct request *request, const struct rendering *rendering)
{
    struct buffer link = {0};
    request->program.language->to_link(request->program.code, &link);
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "lang", request->program.language->name);
    json_add_text(json, "code", request->program.code);
    json_add_text(json, "link", buffer_span(&link));
    cJSON_AddNumberToObject(json, "width", rendering->width);
    cJSON_AddNumberToObject(json, "height", rendering->height);
    cJSON_AddNumberToObject(json, "frames", rendering->frames);
    cJSON_AddNumberToObject(
        json, "size", (double)language_code_size(request->program.language, request->program.code));
    json_add(json, "delays", json_of_delays(rendering));
    json_add(json, "params", json_of_params(request));
    json_add(json, "ignored", json_of_ignored(request));
    json_add(json, "warnings", json_of_warnings(request, rendering));
    add_formula(json, &request->program);
    if (rendering->has_output) {
        bool is_latin1;
        json_add(json, "output", json_bytes(buffer_span(&rendering->output), &is_latin1));
        cJSON_AddStringToObject(json, "output_encoding", is_latin1 ? "latin1" : "utf-8");
        cJSON_AddBoolToObject(json, "output_truncated", rendering->output_cut);
    }
    buffer_free(&link);
    return json;
}

static void add_step(void *steps, const struct trace_step *step)
{
    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, "position", step->position);
    json_add_text(json, "command", (struct span){&step->command, 1});
    json_add(json, "stack", json_of_stack(step->stack, step->depth));
    json_add(steps, NULL, json);
}

cJSON *json_of_trace(const struct program *program, int x, int y, int t)
{
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "lang", program->language->name);
    json_add_text(json, "code", program->code);
    cJSON_AddNumberToObject(json, "x", x);
    cJSON_AddNumberToObject(json, "y", y);
    cJSON_AddNumberToObject(json, "t", t);
    struct trace trace = {.on_step = add_step, .context = cJSON_AddArrayToObject(json, "steps")};
    struct error err;
    if (program->language->trace(program->code, x, y, t, &trace, &err))
        json_add(json, "colour", json_of_colour(trace.colour));
    else
        json_add(json, "error", json_of_error(&err));
    return json;
}

cJSON *json_of_failure(const struct request *request, const struct error *err)
{
    cJSON *json = cJSON_CreateObject();
    json_add(json, "error", json_of_error(err));
    if (request && request->program.language)
        cJSON_AddStringToObject(json, "lang", request->program.language->name);
    if (request && request->program.code.data)
        json_add_text(json, "code", request->program.code);
    return json;
}
