/* /hooks/slack */
#include "core/base/text.h"
#include "server/base/json.h"
#include "server/http/reply.h"
#include "server/request/query.h"
#include "server/routes/chat/command.h"
#include "server/routes/chat/handlers.h"
#include "server/routes/common/errors.h"

#include <sodium.h>
#include <string.h>

static bool is_signed(const struct exchange *exchange, const char *secret)
{
    struct span timestamp = exchange_header(exchange, "X-Slack-Request-Timestamp");
    struct span signature = exchange_header(exchange, "X-Slack-Signature");
    uint8_t claimed[crypto_auth_hmacsha256_BYTES], due[sizeof claimed];
    if (exchange->body.size > CHAT_MAX_BODY_BYTES || !chat_is_fresh(timestamp) ||
        !span_starts_with(signature, "v0=") ||
        !hex_decode(span_after(signature, 3), claimed, sizeof claimed))
        return false;
    const struct span pieces[] = {span_of("v0:"), timestamp, span_of(":"),
                                  upload_span(&exchange->body)};
    crypto_auth_hmacsha256_state state;
    crypto_auth_hmacsha256_init(&state, (const void *)secret, strlen(secret));
    for (int i = 0; i < COUNT_OF(pieces); i++)
        crypto_auth_hmacsha256_update(&state, (const void *)pieces[i].data, pieces[i].size);
    crypto_auth_hmacsha256_final(&state, due);
    return crypto_verify_32(claimed, due) == 0;
}

/* Slack reads <…> as a mention or a link even inside a code fence. */
static void add_escaped(struct buffer *out, struct span text)
{
    for (size_t i = 0; i < text.size; i++) {
        char byte = text.data[i];
        if (byte == '&' || byte == '<' || byte == '>')
            buffer_add_string(out, byte == '&' ? "&amp;" : byte == '<' ? "&lt;" : "&gt;");
        else
            buffer_add_byte(out, byte);
    }
}

static cJSON *add_typed(cJSON *parent, const char *name, const char *type)
{
    cJSON *object = name ? cJSON_AddObjectToObject(parent, name) : cJSON_CreateObject();
    if (!name && !cJSON_AddItemToArray(parent, object)) {
        cJSON_Delete(object);
        return NULL;
    }
    cJSON_AddStringToObject(object, "type", type);
    return object;
}

static void reply(struct exchange *exchange, const struct chat_answer *answer)
{
    /* A section holds 3,000 characters. */
    enum { MAX_SECTION = 3000, LINK_MARKUP = 32 };
    struct buffer text = {0};
    add_escaped(&text, buffer_span(&answer->text));
    if (answer->page_url.size &&
        text.size + 2 * answer->page_url.size + LINK_MARKUP <= MAX_SECTION) {
        buffer_add_byte(&text, '<');
        add_escaped(&text, buffer_span(&answer->page_url));
        buffer_add_string(&text, "|Open and remix>");
    }
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "response_type",
                            answer->picture_url.size ? "in_channel" : "ephemeral");
    json_add_text(json, "text", text.size ? buffer_span(&text) : span_of("A picture"));
    if (answer->picture_url.size) {
        cJSON *blocks = cJSON_AddArrayToObject(json, "blocks"),
              *image = add_typed(blocks, NULL, "image");
        json_add_text(image, "image_url", buffer_span(&answer->picture_url));
        cJSON_AddStringToObject(image, "alt_text", "The picture that the program draws");
        if (text.size && text.size <= MAX_SECTION) {
            cJSON *words = add_typed(add_typed(blocks, NULL, "section"), "text", "mrkdwn");
            json_add_text(words, "text", buffer_span(&text));
            cJSON_AddTrueToObject(words, "verbatim"); /* Or a plain @here would ping. */
        }
    }
    buffer_free(&text);
    reply_json(exchange, 200, json);
}

static bool parse_command(struct call *call, struct span form, struct error *err)
{
    static const struct chat_platform slack = {.max_url_bytes = 3000, .reply = reply};
    struct buffer command = {0}, escaped = {0}, text = {0};
    query_find(form, "command", &command);
    query_find(form, "text", &escaped);
    entities_decode(&text, buffer_span(&escaped));
    bool ok = chat_begin_command(call, &slack, chat_language_of_command(buffer_span(&command)),
                                 buffer_span(&text), err);
    buffer_free(&command);
    buffer_free(&escaped);
    buffer_free(&text);
    return ok;
}

/* Slack sends these to check our certificate, and they may come unsigned. */
static bool is_probe(struct span form)
{
    struct buffer value = {0};
    bool found = form.size <= CHAT_MAX_BODY_BYTES && query_find(form, "ssl_check", &value);
    buffer_free(&value);
    return found;
}

static bool parse(struct call *call, struct error *err)
{
    const char *secret = call->service->settings.slack_secret;
    struct span form = upload_span(&call->exchange->body);
    if (!secret)
        return error_not_found(err, "route");
    if (is_probe(form)) {
        reply_buffer(call->exchange, 200, "text/plain", &(struct buffer){0});
        return true;
    }
    if (!is_signed(call->exchange, secret))
        return chat_bad_signature(err);
    return parse_command(call, form, err);
}

const struct handler slack_handler = {.parse = parse};
