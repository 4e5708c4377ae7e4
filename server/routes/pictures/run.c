/* /run: what a program comes to, as JSON. Every frame is drawn, so its errors are /render's. */
#include "core/base/text.h"
#include "server/base/json.h"
#include "server/http/reply.h"
#include "server/request/urls.h"
#include "server/routes/common/errors.h"
#include "server/routes/pictures/handlers.h"

/* In JSON a byte of text can take six, and printing a document copies it. */
enum { MAX_IGNORED_BYTES = 64 << 10, JSON_BYTES_PER_BYTE = 6 * 3 };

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

static bool reply_description(struct call *call, struct error *err)
{
    const struct request *request = call->request;
    const struct rendering *rendering = &call->result->rendering;
    size_t text_bytes = request->program.code.size + rendering->output.size;
    if (!exchange_reserve(call->exchange, JSON_BYTES_PER_BYTE * text_bytes, err))
        return false;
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
    json_add(json, "urls", call_urls(call, request));
    if (rendering->has_output) {
        bool is_latin1;
        json_add(json, "output", json_bytes(buffer_span(&rendering->output), &is_latin1));
        cJSON_AddStringToObject(json, "output_encoding", is_latin1 ? "latin1" : "utf-8");
        cJSON_AddBoolToObject(json, "output_truncated", rendering->output_cut);
    }
    buffer_free(&link);
    reply_json(call->exchange, 200, json);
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
