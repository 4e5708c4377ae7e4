#include "core/language.h"

#include "core/cfrs/cfrs.h"
#include "core/floater/floater.h"
#include "core/fxyt/fxyt.h"
#include "core/ix/ix.h"
#include "core/text.h"

const struct language *const languages[] = {
    &fxyt_language, &cfrs_language, &ix_language, &floater_language, NULL,
};

const struct language *language_find(struct span name)
{
    for (const struct language *const *language = languages; *language; language++)
        if (span_is_caseless(name, (*language)->name))
            return *language;
    return NULL;
}

void language_to_base64_link(struct span code, struct buffer *link)
{
    base64url_encode(link, code);
}

bool language_from_base64_link(struct span link, struct buffer *text, struct error *err)
{
    return base64url_decode(text, link) ||
           error_bad_parameter(err, "link", "The link is not base64url, or has been cut short.");
}
