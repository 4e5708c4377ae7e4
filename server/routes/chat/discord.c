/* /hooks/discord */
#include "core/base/text.h"
#include "core/languages/languages.h"
#include "server/base/json.h"
#include "server/http/reply.h"
#include "server/request/urls.h"
#include "server/routes/chat/command.h"
#include "server/routes/chat/handlers.h"
#include "server/routes/common/errors.h"

#include <sodium.h>

enum {
    INTERACTION_PING = 1,
    INTERACTION_COMMAND = 2,
    REPLY_PONG = 1,
    REPLY_MESSAGE = 4,
    FLAG_EPHEMERAL = 64
};

static bool is_signed(const struct exchange *exchange, const uint8_t *public_key)
{
    struct span timestamp = exchange_header(exchange, "X-Signature-Timestamp");
    uint8_t signature[crypto_sign_BYTES];
    if (exchange->body.size > CHAT_MAX_BODY_BYTES || !chat_is_fresh(timestamp) ||
        !hex_decode(exchange_header(exchange, "X-Signature-Ed25519"), signature, sizeof signature))
        return false;
    struct buffer message = {0};
    buffer_add_span(&message, timestamp);
    buffer_add_span(&message, upload_span(&exchange->body));
    bool valid =
        !message.failed && crypto_sign_verify_detached(signature, (const void *)message.data,
                                                       message.size, public_key) == 0;
    buffer_free(&message);
    return valid;
}

static void reply(struct exchange *exchange, const struct chat_answer *answer)
{
    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, "type", REPLY_MESSAGE);
    cJSON *data = cJSON_AddObjectToObject(json, "data");
    json_add_text(data, "content", buffer_span(&answer->text));
    cJSON_AddArrayToObject(cJSON_AddObjectToObject(data, "allowed_mentions"), "parse");
    if (answer->picture_url.size) {
        cJSON *embed = cJSON_CreateObject();
        cJSON_AddStringToObject(embed, "title", "Open and remix");
        json_add_text(embed, "url", buffer_span(&answer->page_url));
        json_add_text(cJSON_AddObjectToObject(embed, "image"), "url",
                      buffer_span(&answer->picture_url));
        json_add(cJSON_AddArrayToObject(data, "embeds"), NULL, embed);
    } else {
        cJSON_AddNumberToObject(data, "flags", FLAG_EPHEMERAL);
    }
    reply_json(exchange, 200, json);
}

static bool parse_command(struct call *call, const cJSON *data, struct error *err)
{
    static const struct chat_platform discord = {.max_url_bytes = CHAT_MAX_URL_BYTES,
                                                 .reply = reply};
    struct span lang = json_get_text(data, "name"), text = span_of("");
    lang = language_find(lang) ? lang : span_of("");
    const cJSON *option;
    cJSON_ArrayForEach (option, cJSON_GetObjectItemCaseSensitive(data, "options")) {
        struct span name = json_get_text(option, "name"), value = json_get_text(option, "value");
        if (span_is(name, "lang") || span_is(name, "language"))
            lang = value;
        else if (value.data)
            text = value;
    }
    return chat_begin_command(call, &discord, lang, text, err);
}

static bool parse_interaction(struct call *call, const cJSON *interaction, struct error *err)
{
    double type = cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(interaction, "type"));
    if (type == INTERACTION_COMMAND)
        return parse_command(call, cJSON_GetObjectItemCaseSensitive(interaction, "data"), err);
    if (type != INTERACTION_PING)
        return error_bad_parameter(err, "type", "Only pings and slash commands are answered.");
    cJSON *pong = cJSON_CreateObject();
    cJSON_AddNumberToObject(pong, "type", REPLY_PONG);
    reply_json(call->exchange, 200, pong);
    return true;
}

static bool parse(struct call *call, struct error *err)
{
    const struct settings *settings = &call->service->settings;
    if (!settings->has_discord_key)
        return error_not_found(err, "route");
    if (!is_signed(call->exchange, settings->discord_key))
        return chat_bad_signature(err);
    cJSON *interaction = json_parse_object(upload_span(&call->exchange->body), err);
    bool ok = interaction && parse_interaction(call, interaction, err);
    cJSON_Delete(interaction);
    return ok;
}

const struct handler discord_handler = {.parse = parse};
