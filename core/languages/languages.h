/* The table of languages. A new one is a folder that defines a `struct language`, and a row in
 * languages.c. */
#pragma once

#include "core/frames/language.h"

/* In the order in which they are shown. Ends with NULL. */
extern const struct language *const languages[];

/* The language of a request that names none. */
extern const struct language *const default_language;
/* The language of a program that is given as a `source` picture. */
extern const struct language *const source_language;

/* Returns NULL for an unknown name. Case does not matter. */
const struct language *language_find(struct span name);
