/* /trace: one cell, step by step. That is a thousand steps at most, so it runs on the HTTP thread.
 */
#include "core/base/text.h"
#include "server/base/json.h"
#include "server/http/reply.h"
#include "server/request/param.h"
#include "server/request/query.h"
#include "server/routes/pictures/handlers.h"

static void add_step(void *steps, const struct trace_step *step)
{
    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, "position", step->position);
    json_add_text(json, "command", (struct span){&step->command, 1});
    json_add(json, "stack", json_of_stack(step->stack, step->depth));
    json_add(steps, NULL, json);
}

static bool read_coordinate(const struct arguments *arguments, enum param_id id, int *out,
                            struct error *err)
{
    struct span text = arguments_get(arguments, id);
    int64_t value = 0;
    if (text.data && !text_to_integer(text, 0, LAST_CELL, &value))
        return error_bad_parameter(err, params[id].name, "%s must be a whole number from 0 to %d.",
                                   params[id].name, LAST_CELL);
    *out = (int)value;
    return true;
}

static cJSON *json_of_trace(const struct program *program, int x, int y, int t)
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

static bool reply_trace(struct call *call, struct error *err)
{
    struct arguments arguments = {.takes_cell = true};
    int x = 0, y = 0, t = 0;
    query_read(&arguments, call->exchange->query);
    if (!read_coordinate(&arguments, PARAM_X, &x, err) ||
        !read_coordinate(&arguments, PARAM_Y, &y, err) ||
        !read_coordinate(&arguments, PARAM_T, &t, err)) {
        arguments_free(&arguments);
        return false;
    }
    if (!call_take_request(call, &arguments, err))
        return false;
    const struct program *program = &call->request->program;
    if (!program->language->trace)
        return error_bad_parameter(err, "lang", "%s has no cells to trace.",
                                   program->language->title);
    reply_json(call->exchange, 200,
               json_of_trace(program, x, y, language_may_move(program) ? t : 0));
    return true;
}

const struct handler trace_handler = {.reply = reply_trace};
