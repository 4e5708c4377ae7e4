/* What people write in the gallery: lines, paragraphs, names and tags. Each reader checks a text of
 * at most `most` characters, and sets `out` to it as it is to be stored. `name` is for errors. */
#pragma once

#include "core/base/buffer.h"
#include "core/base/error.h"

#include <cJSON.h>

enum { MAX_TAGS = 10, MAX_TAG = 40 };

/* One line, trimmed. */
bool label_read_line(struct buffer *out, const char *name, struct span text, int most,
                     struct error *err);
/* The same for a new text that others will see. One that has only invisible characters is refused,
 * and bidirectional controls are dropped. Texts that are stored already may have either. */
bool label_read_shown_line(struct buffer *out, const char *name, struct span text, int most,
                           struct error *err);
/* The same, but it may have line feeds and tabs. */
bool label_read_paragraphs(struct buffer *out, const char *name, struct span text, int most,
                           struct error *err);

/* Adds the form in which names that differ only in case, width or invisible characters agree. */
void label_add_key(struct buffer *out, struct span name);
/* Adds the one spelling of a tag: its key, without a leading #, and with hyphens for spaces. */
void label_add_tag(struct buffer *out, struct span tag);
/* Reads a list of strings, or one with spaces or commas between tags. `out` has a space between. */
bool label_read_tags(struct buffer *out, const cJSON *tags, struct error *err);
