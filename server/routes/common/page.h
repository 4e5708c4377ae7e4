/* Whole pages, in the site's layout. */
#pragma once

#include "server/http/exchange.h"
#include "server/pages/template.h"

/* Sets what goes before a path: `origin` in a whole URL, and `base` in a link within the site. */
void page_set_addresses(struct fields *fields, const struct exchange *exchange);

/* Fills `template`, sets it in layout.html, replies with that, and frees the fields. The layout
 * reads `title`, `description`, `script` and the fields of page_describe_result(). */
void page_reply(struct exchange *exchange, const char *template, struct fields *fields);
void page_reply_with_status(struct exchange *exchange, int status, const char *template,
                            struct fields *fields);

struct picture_facts {
    int width, height, frames; /* Unscaled. All 0 for a program that fails. */
};

/* The facts of the exchange's result. */
struct picture_facts facts_of_result(const struct exchange *exchange);

/* Adds the path of a request's poster, a still. */
void page_add_poster_path(struct buffer *out, const struct request *request, int scale);
/* Adds the `#…` that opens a request in the playground. */
void page_add_playground_fragment(struct buffer *out, const struct request *request);
/* Adds the URL that suits chat: a GIF if it moves, and not too small to see. */
void page_add_chat_url(struct buffer *out, const struct exchange *exchange,
                       struct picture_facts facts);

/* Sets the fields that show the exchange's result and make its page unfurl. `url`, the page's own,
 * and `title` must be set already. */
void page_describe_result(struct fields *fields, const struct exchange *exchange);

/* Replies with the oEmbed of the exchange's result, or with its error. */
void reply_oembed(struct exchange *exchange, struct span title, struct span author);
