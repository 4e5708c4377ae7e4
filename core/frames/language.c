#include "core/frames/language.h"

#include "core/base/text.h"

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

bool drawing_note_stop(const struct drawing *drawing, const struct program *program,
                       const struct error *err)
{
    if (!program->keeps_partial || !error_is(err, ERROR_STEP_LIMIT))
        return false;
    struct drawing *changed =
        (struct drawing *)drawing; /* The first thread to come has it alone. */
    if (!atomic_exchange(&changed->has_stopped, true))
        changed->stop = *err;
    return true;
}
