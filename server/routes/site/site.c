/* The playground and the course, and what pages load. */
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

/* The playground and the course are two arrangements of one picture and one editor. */
static void reply_workbench(struct call *call, const char *template, const char *script,
                            struct fields *fields)
{
    buffer_add_string(field(fields, "script"), script);
    buffer_add_string(field(fields, "style"), "playground.css");
    json_print(field(fields, "tables"), json_of_tables());
    page_preload_module(fields, default_language);
    page_set_addresses(fields, call->exchange);
    template_fill(field(fields, "stage"), "stage.html", fields);
    template_fill(field(fields, "desk"), "desk.html", fields);
    page_reply(call->exchange, 200, template, fields);
}

static bool reply_playground(struct call *call, struct error *err)
{
    (void)err;
    struct fields fields = {0};
    buffer_add_string(field(&fields, "title"), "Playground");
    buffer_add_string(field(&fields, "description"), "Type a few characters, get a picture.");
    buffer_add_span(field(&fields, "examples"), asset_find(span_of("examples.json"))->bytes);
    page_mark_section(&fields, "in_playground");
    showcase_describe_site(&fields, call, "/");
    reply_workbench(call, "playground.html", "playground.js", &fields);
    return true;
}

static bool reply_course(struct call *call, struct error *err)
{
    (void)err;
    struct fields fields = {0};
    buffer_add_string(field(&fields, "title"), "Learn");
    buffer_add_string(field(&fields, "description"), "From a blank page to your own animation.");
    buffer_add_span(field(&fields, "lessons"), asset_find(span_of("lessons.json"))->bytes);
    page_mark_section(&fields, "in_learn");
    showcase_describe_site(&fields, call, "/learn");
    reply_workbench(call, "learn.html", "learn.js", &fields);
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

static bool send_asset(struct exchange *exchange, struct span name, bool is_immutable,
                       struct error *err)
{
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
    reply_header(exchange, "Cache-Control",
                 is_immutable ? "public, max-age=31536000, immutable" : "no-cache");
    return true;
}

/* Pages name their assets under a version, and such an address never changes its meaning. Under any
 * other version, or none, the present file is sent, to be checked at each use. */
static bool reply_asset(struct call *call, struct error *err)
{
    bool has_version = call->captures[1].data != NULL;
    struct span name = call->captures[has_version ? 1 : 0];
    if (span_is(name, "openapi.json") && !has_version) /* It has this address too. */
        return reply_openapi(call, err);
    return send_asset(call->exchange, name,
                      has_version && span_is(call->captures[0], assets_version), err);
}

static bool reply_docs_image(struct call *call, struct error *err)
{
    struct buffer name = {0};
    buffer_add_string(&name, "docs/images/");
    buffer_add_span(&name, call->captures[0]);
    bool ok = send_asset(call->exchange, buffer_span(&name), false, err);
    buffer_free(&name);
    return ok;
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
const struct handler course_handler = {.reply = reply_course};
const struct handler docs_image_handler = {.reply = reply_docs_image};
