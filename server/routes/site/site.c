/* The playground, and what it loads. */
#include "server/http/reply.h"
#include "server/pages/assets.h"
#include "server/pages/openapi.h"
#include "server/routes/common/errors.h"
#include "server/routes/common/page.h"
#include "server/routes/site/handlers.h"

static bool reply_playground(struct call *call, struct error *err)
{
    (void)err;
    struct fields fields = {0};
    buffer_add_string(field(&fields, "title"), "Playground");
    buffer_add_string(field(&fields, "description"), "Type a few characters, get a picture.");
    buffer_add_string(field(&fields, "script"), "playground.js");
    page_reply(call->exchange, 200, "playground.html", &fields);
    return true;
}

static bool reply_openapi(struct call *call, struct error *err)
{
    (void)err;
    struct buffer document = {0};
    openapi_write(&document);
    reply_buffer(call->exchange, 200, "application/json", &document);
    return true;
}

static bool reply_asset(struct call *call, struct error *err)
{
    if (span_is(call->captures[0], "openapi.json")) /* It has this address too. */
        return reply_openapi(call, err);
    const struct asset *asset = asset_find(call->captures[0]);
    if (!asset)
        return error_not_found(err, "file");
    reply_shared(call->exchange, asset_media_type(asset), asset->bytes, asset->etag, NULL);
    reply_header(call->exchange, "Cache-Control", "no-cache");
    return true;
}

static bool reply_robots(struct call *call, struct error *err)
{
    (void)err;
    struct buffer text = {0};
    struct fields fields = {0};
    page_set_addresses(&fields, call->exchange);
    template_fill(&text, "robots.txt", &fields);
    fields_free(&fields);
    reply_buffer(call->exchange, 200, "text/plain; charset=utf-8", &text);
    return true;
}

const struct handler playground_handler = {.reply = reply_playground};
const struct handler asset_handler = {.reply = reply_asset};
const struct handler openapi_handler = {.reply = reply_openapi};
const struct handler robots_handler = {.reply = reply_robots};
