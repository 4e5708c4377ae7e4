#include "core/frames/language.h"

#include "core/base/text.h"
#include "core/languages/cfrs/cfrs.h"
#include "core/languages/floater/floater.h"
#include "core/languages/fxyt/fxyt.h"
#include "core/languages/ix/ix.h"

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

bool language_may_move(const struct program *program)
{
    return program->language->may_move && program->language->may_move(program);
}

size_t language_code_size(const struct language *language, struct span code)
{
    return language->code_is_picture ? code.size * 3 / 4 : code.size;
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
