#include "server/routes/common/errors.h"

#include "core/base/excerpt.h"
#include "server/http/reply.h"
#include "server/request/answers.h"
#include "server/request/urls.h"
#include "server/routes/common/page.h"

#include <stdlib.h>

enum { EXCERPT_WIDTH = 36 }; /* Fits a phone. */

/* The q of `media_type` where an Accept header names it outright; otherwise 0. */
static double quality_of(struct span accept, const char *media_type)
{
    while (accept.data) {
        struct span options = span_cut(&accept, ',');
        if (!span_is_caseless(span_trim(span_cut(&options, ';')), media_type))
            continue;
        const char *quality = span_find(options, "q=");
        return quality ? strtod(quality + 2, NULL) : 1;
    }
    return 0;
}

bool call_wants_page(const struct call *call)
{
    struct span accept = exchange_header(call->exchange, "Accept");
    const struct request *request = call->request;
    if (request && (request->on_error != ON_ERROR_UNSET && request->on_error != ON_ERROR_IMAGE))
        return false;
    /* Java's HttpURLConnection sends this unless told otherwise, and is no browser. */
    if (span_starts_with(accept, "text/html, image/gif, image/jpeg"))
        return false;
    return quality_of(accept, "text/html") > quality_of(accept, "application/json");
}

static const char *title_of(int status, const struct error *err)
{
    if (error_is(err, ERROR_HALT))
        return "W output";
    if (err->retry_after_s)
        return "Try again in a moment";
    switch (status) {
    case 404:
        return "Nothing here";
    case 413:
        return "Too large";
    case 422:
        return "That drew no picture";
    default:
        return "That did not work";
    }
}

static void describe_program(struct fields *fields, const struct request *request,
                             const struct error *err)
{
    if (!request->program.source_file.data && !request->program.language->code_is_picture)
        url_add_playground_fragment(field(fields, "playground"), request);
    if (!err->position)
        return;
    struct excerpt excerpt = excerpt_around(request->program.code, err->position, EXCERPT_WIDTH);
    buffer_printf(field(fields, "excerpt"), "%s\n%*s", excerpt.text, excerpt.mark + 1, "^");
    if (err->has_stack) {
        buffer_add_string(field(fields, "excerpt"), "\nstack: [");
        error_add_stack(field(fields, "excerpt"), err->stack, err->depth);
        buffer_add_byte(field(fields, "excerpt"), ']');
    }
}

static void reply_error_page(struct call *call, int status, const struct error *err)
{
    struct fields fields = {0};
    buffer_printf(field(&fields, "status"), "%d", status);
    buffer_add_string(field(&fields, "kind"), err->kind);
    buffer_add_string(field(&fields, "title"), title_of(status, err));
    buffer_add_string(field(&fields, "description"), err->message);
    buffer_add_string(field(&fields, "hint"), err->hint);
    if (call->request && call->request->program.code.data)
        describe_program(&fields, call->request, err);
    if (call->handler && call->handler->is_embedded)
        page_reply_embedded(call->exchange, status, &fields);
    else
        page_reply(call->exchange, status, "error.html", &fields);
}

static void reply_error_json(struct call *call, int status, const struct error *err)
{
    const struct request *request = call->request;
    bool is_soft =
        request && request->on_error == ON_ERROR_SOFT && status != 401 && !err->retry_after_s;
    reply_json(call->exchange, is_soft ? 200 : status, json_of_failure(request, err));
}

void call_reply_error(struct call *call, const struct error *err)
{
    int status = status_of_error(err);
    struct error explained = *err;
    if (call->request)
        request_explain_guesses(call->request, &explained);
    if (call_wants_page(call))
        reply_error_page(call, status, &explained);
    else
        reply_error_json(call, status, &explained);
    reply_header(call->exchange, "Vary", "Accept");
    if (status == 401)
        reply_header(call->exchange, "WWW-Authenticate", "Bearer");
    if (err->retry_after_s)
        reply_header_number(call->exchange, "Retry-After", err->retry_after_s);
}

bool error_not_found(struct error *err, const char *what)
{
    return error_set(err, ERROR_NOT_FOUND, "There is no such %s.", what);
}
