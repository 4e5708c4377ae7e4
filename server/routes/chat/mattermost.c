/* /hooks/mattermost */
#include "server/base/error_kinds.h"
#include "server/base/json.h"
#include "server/base/secret.h"
#include "server/http/reply.h"
#include "server/request/query.h"
#include "server/request/urls.h"
#include "server/routes/chat/command.h"
#include "server/routes/chat/handlers.h"
#include "server/routes/common/errors.h"

/* Mattermost signs nothing. It sends the command's token in the form, and in a header too. */
static bool has_token(const struct exchange *exchange, const char *token)
{
    if (exchange->body.size > CHAT_MAX_BODY_BYTES)
        return false;
    struct span header = exchange_header(exchange, "Authorization");
    bool in_header = span_is_caseless(span_cut(&header, ' '), "Token") &&
                     is_same_secret(span_trim(header), token);
    struct buffer field = {0};
    bool in_form = query_find(upload_span(&exchange->body), "token", &field) &&
                   is_same_secret(buffer_span(&field), token);
    buffer_free(&field);
    return in_header || in_form;
}

/* It ignores Slack's blocks, and shows attachments. A mention inside a code fence pings nobody. */
static void reply(struct exchange *exchange, const struct chat_answer *answer)
{
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "response_type",
                            answer->picture_url.size ? "in_channel" : "ephemeral");
    json_add_text(json, "text", buffer_span(&answer->text));
    cJSON_AddTrueToObject(json, "skip_slack_parsing"); /* Or <!channel> would be rewritten. */
    if (answer->picture_url.size) {
        cJSON *attachment = cJSON_CreateObject();
        cJSON_AddStringToObject(attachment, "fallback", "The picture that the program draws");
        cJSON_AddStringToObject(attachment, "title", "Open and remix");
        json_add_text(attachment, "title_link", buffer_span(&answer->page_url));
        json_add_text(attachment, "image_url", buffer_span(&answer->picture_url));
        json_add(cJSON_AddArrayToObject(json, "attachments"), NULL, attachment);
    }
    reply_json(exchange, 200, json);
}

static bool parse(struct call *call, struct error *err)
{
    static const struct chat_platform mattermost = {.max_url_bytes = CHAT_MAX_URL_BYTES,
                                                    .reply = reply};
    const char *token = call->service->settings.mattermost_token;
    if (!token)
        return error_not_found(err, "route");
    if (!has_token(call->exchange, token))
        return error_set(err, ERROR_UNAUTHORIZED, "The command's token is missing or wrong.");
    struct buffer command = {0}, text = {0};
    query_find(upload_span(&call->exchange->body), "command", &command);
    query_find(upload_span(&call->exchange->body), "text", &text);
    bool ok = chat_begin_command(call, &mattermost, chat_language_of_command(buffer_span(&command)),
                                 buffer_span(&text), err);
    buffer_free(&command);
    buffer_free(&text);
    return ok;
}

const struct handler mattermost_handler = {.parse = parse};
