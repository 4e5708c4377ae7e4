/* /run: what a program comes to, as JSON. Every frame is drawn, so its errors are /render's. */
#include "server/base/json.h"
#include "server/http/reply.h"
#include "server/request/answers.h"
#include "server/routes/common/errors.h"
#include "server/routes/pictures/handlers.h"

/* In JSON a byte of text can take six, and printing a document copies it. */
enum { JSON_BYTES_PER_BYTE = 6 * 3 };

static bool reply_description(struct call *call, struct error *err)
{
    const struct request *request = call->request;
    const struct rendering *rendering = &call->result->rendering;
    size_t text_bytes = request->program.code.size + rendering->output.size;
    if (!exchange_reserve(call->exchange, JSON_BYTES_PER_BYTE * text_bytes, err))
        return false;
    cJSON *json = json_of_rendering(request, rendering);
    json_add(json, "urls", call_urls(call, request));
    reply_json(call->exchange, 200, json);
    call_report_warnings(call);
    call_report_timing(call);
    return true;
}

static void reply_error(struct call *call, const struct error *err)
{
    call_reply_error(call, err);
    if (call->result && !err->retry_after_s)
        call_report_timing(call);
}

const struct handler run_handler = {
    .parse = call_parse_request,
    .render = RENDER_DESCRIPTION,
    .reply = reply_description,
    .reply_error = reply_error,
};
