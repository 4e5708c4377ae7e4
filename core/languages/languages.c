#include "core/languages/languages.h"

#include "core/languages/cfrs/cfrs.h"
#include "core/languages/floater/floater.h"
#include "core/languages/fxyt/fxyt.h"
#include "core/languages/ix/ix.h"

const struct language *const languages[] = {
    &fxyt_language, &cfrs_language, &ix_language, &floater_language, NULL,
};

const struct language *const default_language = &fxyt_language;
const struct language *const source_language = &fxyt_language;

const struct language *language_find(struct span name)
{
    for (const struct language *const *language = languages; *language; language++)
        if (span_is_caseless(name, (*language)->name))
            return *language;
    return NULL;
}
