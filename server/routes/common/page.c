#include "server/routes/common/page.h"

#include "core/languages/ix/ix.h"
#include "server/http/reply.h"
#include "server/pages/assets.h"

void page_set_addresses(struct fields *fields, const struct exchange *exchange)
{
    buffer_set(field(fields, "base"), exchange->settings->base_path);
    buffer_truncate(field(fields, "origin"), 0);
    exchange_add_origin(exchange, field(fields, "origin"));
}

void page_mark_section(struct fields *fields, const char *name)
{
    buffer_add_string(field(fields, name), " aria-current=\"page\"");
}

void page_preload_module(struct fields *fields, const struct language *language)
{
    if (!language->code_is_picture)
        buffer_set(field(fields, "module"),
                   span_of(language == &ix_language ? "core-ix.wasm" : "core.wasm"));
}

static void set_asset_fields(struct fields *fields)
{
    struct buffer *folder = field(fields, "static"), *scripts = field(fields, "scripts");
    buffer_printf(folder, "%s/static/%s", buffer_span(field(fields, "base")).data, assets_version);
    buffer_add_string(field(fields, "has_modules"), asset_find(span_of("core.wasm")) ? "yes" : "");
    const struct asset *module = asset_find(buffer_span(field(fields, "module")));
    if (module) /* First, as it is the largest. */
        buffer_printf(scripts, "<link rel=\"preload\" href=\"%s/%s\" as=\"fetch\" crossorigin>\n",
                      buffer_span(folder).data, module->name);
    if (field(fields, "script")->size)
        assets_add_script_tags(scripts, buffer_span(folder), field(fields, "script")->data);
}

static void reply_document(struct exchange *exchange, int status, const char *template,
                           struct fields *fields, bool may_be_framed)
{
    struct buffer page = {0}, policy = {0};
    set_asset_fields(fields);
    template_fill(&page, template, fields);
    bool draws = field(fields, "module")->size || field(fields, "may_draw")->size;
    buffer_printf(
        &policy,
        "default-src 'none'; script-src 'self'%s; style-src 'self'; img-src 'self' data:; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'%s",
        draws && field(fields, "has_modules")->size ? " 'wasm-unsafe-eval'" : "",
        may_be_framed ? "" : "; frame-ancestors 'none'");
    fields_free(fields);
    page.failed |= policy.failed;
    reply_buffer(exchange, status, "text/html; charset=utf-8", &page);
    reply_header(exchange, "Content-Security-Policy", buffer_span(&policy).data);
    reply_header(exchange, "Referrer-Policy", "strict-origin");
    buffer_free(&policy);
}

void page_reply(struct exchange *exchange, int status, const char *template, struct fields *fields)
{
    struct buffer content = {0};
    page_set_addresses(fields, exchange);
    template_fill(&content, template, fields);
    *field(fields, "content") = content;
    reply_document(exchange, status, "layout.html", fields, false);
}

void page_reply_embedded(struct exchange *exchange, int status, struct fields *fields)
{
    page_set_addresses(fields, exchange);
    reply_document(exchange, status, "embed.html", fields, true);
}
