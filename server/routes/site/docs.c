/* /docs and its pages. */
#include "server/pages/manual.h"
#include "server/routes/common/errors.h"
#include "server/routes/common/page.h"
#include "server/routes/site/handlers.h"

static bool reply_docs(struct call *call, struct error *err)
{
    struct span name = call->captures[0].size ? call->captures[0] : span_of("README");
    name = span_cut(&name, '.'); /* As in a link that was copied from the Markdown. */
    struct span markdown = manual_find(name), base = call->service->settings.base_path;
    if (!markdown.data)
        return error_not_found(err, "page");
    struct fields fields = {0};
    buffer_add_span(field(&fields, "title"), manual_title(markdown));
    buffer_add_string(field(&fields, "description"), "The manual of fxytd and its languages.");
    buffer_add_string(field(&fields, "style"), "docs.css");
    page_mark_section(&fields, span_is(name, "api") ? "in_api" : "in_docs");
    manual_add_html(field(&fields, "article"), markdown, base);
    manual_add_contents(field(&fields, "contents"), name, base);
    page_reply(call->exchange, 200, "docs.html", &fields);
    return true;
}

const struct handler docs_handler = {.reply = reply_docs};
