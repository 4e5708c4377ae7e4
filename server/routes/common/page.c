#include "server/routes/common/page.h"

#include "server/http/reply.h"

void page_set_addresses(struct fields *fields, const struct exchange *exchange)
{
    buffer_set(field(fields, "base"), exchange->settings->base_path);
    buffer_truncate(field(fields, "origin"), 0);
    exchange_add_origin(exchange, field(fields, "origin"));
}

void page_reply(struct exchange *exchange, int status, const char *template, struct fields *fields)
{
    struct buffer content = {0}, page = {0};
    page_set_addresses(fields, exchange);
    template_fill(&content, template, fields);
    *field(fields, "content") = content;
    template_fill(&page, "layout.html", fields);
    fields_free(fields);
    reply_buffer(exchange, status, "text/html; charset=utf-8", &page);
    reply_header(
        exchange, "Content-Security-Policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob: data:; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'");
    reply_header(exchange, "Referrer-Policy", "strict-origin");
}
