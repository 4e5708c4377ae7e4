/* Undoes what chat, editors, keyboards and the web do to a program on its way here. Each function
 * adds what it guessed to `guesses`. docs/api.md has the rules. */
#pragma once

#include "core/frames/language.h"

/* Without white space at either end, be it ever so unusual. */
struct span paste_trim(struct span text);

/* Unescapes a text that is a whole link, escaped once too often. */
void paste_unescape_link(struct buffer *text, unsigned *guesses);

/* What is inside backticks or a code fence. If the fence's tag names a language, `*lang` is set to
 * it. */
struct span paste_without_fence(struct span text, struct span *lang, unsigned *guesses);

/* The whole link that `text` is, without brackets, quotes, Markdown or closing punctuation; absent
 * if it is none. */
struct span paste_find_link(struct span text, unsigned *guesses);

/* Adds the code as it was meant: unescaped, without entities, and with plain characters. */
void paste_add_plain(struct buffer *out, struct span text, const struct language *language,
                     bool is_verbatim, unsigned *guesses);
