/* /trace: one cell, step by step. That is a thousand steps at most, so it runs on the HTTP thread.
 */
#include "core/base/text.h"
#include "server/http/reply.h"
#include "server/request/answers.h"
#include "server/request/param.h"
#include "server/request/query.h"
#include "server/routes/pictures/handlers.h"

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
