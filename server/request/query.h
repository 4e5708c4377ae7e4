/* Query strings and forms. Code may stand in them raw or escaped; docs/api.md has the rules. */
#pragma once

#include "core/base/error.h"
#include "server/request/arguments.h"

/* Adds the parameters of a raw query, without its `?`. */
void query_read(struct arguments *arguments, struct span query);

/* Adds parameters that are written as `name-value/name-value`. A path keeps the escapes of slashes
 * and controls, so escapes are undone once more here. */
bool path_segments_read(struct arguments *arguments, struct span segments, struct error *err);

/* Adds the first value of `name` in an ordinary query or form. Returns false if it has none. */
bool query_find(struct span query, const char *name, struct buffer *value);

/* Adds `text` with its %HH escapes undone. Any other % stays. */
void url_decode(struct buffer *out, struct span text, bool plus_is_space);
/* Escapes all but letters, digits, `-` and `.`, so that no chat markup can touch it. */
void url_encode(struct buffer *out, struct span text);

/* Adds `text` with &amp; &lt; and &gt; undone, in one pass. */
void entities_decode(struct buffer *out, struct span text);
