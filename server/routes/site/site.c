/* The playground, and what it loads. */
#include "core/languages/languages.h"
#include "server/base/json.h"
#include "server/http/encoding.h"
#include "server/http/reply.h"
#include "server/pages/assets.h"
#include "server/pages/openapi.h"
#include "server/routes/common/errors.h"
#include "server/routes/common/page.h"
#include "server/routes/common/showcase.h"
#include "server/routes/site/handlers.h"

#include <stdio.h>

static bool reply_playground(struct call *call, struct error *err)
{
    (void)err;
    struct fields fields = {0};
    buffer_add_string(field(&fields, "title"), "Playground");
    buffer_add_string(field(&fields, "description"), "Type a few characters, get a picture.");
    buffer_add_string(field(&fields, "script"), "playground.js");
    buffer_add_string(field(&fields, "style"), "playground.css");
    json_print(field(&fields, "tables"), json_of_tables());
    buffer_add_span(field(&fields, "examples"), asset_find(span_of("examples.json"))->bytes);
    showcase_describe_site(&fields, call, "/");
    page_preload_module(&fields, default_language);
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

/* Pages name their assets under a version, and such an address never changes its meaning. Under any
 * other version, or none, the present file is sent, to be checked at each use. */
static bool reply_asset(struct call *call, struct error *err)
{
    struct exchange *exchange = call->exchange;
    bool has_version = call->captures[1].data != NULL;
    struct span name = call->captures[has_version ? 1 : 0];
    if (span_is(name, "openapi.json") && !has_version) /* It has this address too. */
        return reply_openapi(call, err);
    const struct asset *asset = asset_find(name);
    if (!asset)
        return error_not_found(err, "file");
    const char *coding = NULL;
    struct span bytes = asset->bytes;
    if (asset->brotli.data && encoding_is_accepted(exchange, "br")) {
        coding = "br";
        bytes = asset->brotli;
    } else if (asset->gzip.data && encoding_is_accepted(exchange, "gzip")) {
        coding = "gzip";
        bytes = asset->gzip;
    }
    char etag[48];
    snprintf(etag, sizeof etag, "\"%s%s\"", asset->digest, coding ? coding : "");
    if (!reply_shared(exchange, asset_media_type(asset), bytes, etag, NULL))
        return true;
    if (coding)
        reply_header(exchange, "Content-Encoding", coding);
    reply_header(exchange, "Vary", "Accept-Encoding");
    bool is_current = has_version && span_is(call->captures[0], assets_version);
    reply_header(exchange, "Cache-Control",
                 is_current ? "public, max-age=31536000, immutable" : "no-cache");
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
