/* The project's docs/ as HTML. Their Markdown is built into the binary, and is trusted. */
#pragma once

#include "core/base/buffer.h"

/* The Markdown of docs/NAME.md; absent if there is no such page. */
struct span manual_find(struct span name);
/* Its first line, without the #. */
struct span manual_title(struct span markdown);

/* Adds a page's body. `base` is the site's path, as for a link. */
void manual_add_html(struct buffer *out, struct span markdown, struct span base);
/* Adds a list item with a link for each page, and marks the one called `current`. */
void manual_add_contents(struct buffer *out, struct span current, struct span base);
