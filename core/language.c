#include "core/language.h"

#include "core/fxyt/fxyt.h"

const struct language *const languages[] = {
    &fxyt_language,
    NULL,
};

const struct language *language_find(struct span name)
{
    for (const struct language *const *language = languages; *language; language++)
        if (span_is_caseless(name, (*language)->name))
            return *language;
    return NULL;
}
