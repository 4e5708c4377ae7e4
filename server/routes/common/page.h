/* Whole pages, in the site's layout. */
#pragma once

#include "core/frames/language.h"
#include "server/http/exchange.h"
#include "server/pages/template.h"

/* Sets what goes before a path: `origin` in a whole URL, and `base` in a link within the site. */
void page_set_addresses(struct fields *fields, const struct exchange *exchange);

/* Fills `template`, sets it in layout.html, replies with that, and frees the fields. The layout
 * reads `title`, `description`, `script` and the fields of showcase_describe(). */
void page_reply(struct exchange *exchange, int status, const char *template, struct fields *fields);
/* The same with the bare player, which is the only page that other sites may put in a frame. */
void page_reply_embedded(struct exchange *exchange, int status, struct fields *fields);

/* Marks a link of the site's navigation as the current one. `name` is its field in layout.html. */
void page_mark_section(struct fields *fields, const char *name);

/* Says that the page draws programs of this language, so that it may run WebAssembly and fetches
 * the module early. A page that only may come to draw sets the field `may_draw` instead. */
void page_preload_module(struct fields *fields, const struct language *language);
