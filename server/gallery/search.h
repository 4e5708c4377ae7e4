/* Substring search in any script, by an n-gram index.
 *
 * The full-text index holds every run of one to three characters of a demo's words, written in
 * hexadecimal. That needs no spaces between words, which Chinese and Japanese lack, and nothing
 * that a visitor types can reach the index's query syntax. The index gives false positives, as it
 * ignores the order of the n-grams, so has_words() checks each match. */
#pragma once

#include "core/base/buffer.h"

#include <sqlite3.h>

/* Adds `text` in lower case. */
void search_fold(struct buffer *out, struct span text);

/* These add terms, each followed by a space. `words` are folded. */
void search_add_index_terms(struct buffer *terms, struct span words);
void search_add_query_terms(struct buffer *terms, struct span words);
/* A term for the whole of a value. */
enum facet { FACET_LANG = 'l', FACET_AUTHOR = 'u' };
void search_add_facet(struct buffer *terms, enum facet facet, struct span value);

/* Adds the SQL functions has_words(text, words), fold(text) and name_key(name), which is
 * label_add_key(). Returns SQLite's status. */
int search_register(sqlite3 *handle);
