#include "server/request/link.h"

#include "core/languages/languages.h"
#include "server/request/query.h"

#include <string.h>

static struct span without_scheme(struct span text)
{
    static const char *const prefixes[] = {"https://", "http://", "www."};
    for (int i = 0; i < COUNT_OF(prefixes); i++) {
        struct span start = {text.data, MIN(text.size, strlen(prefixes[i]))};
        if (span_is_caseless(start, prefixes[i]))
            text = span_after(text, start.size);
    }
    return text;
}

static const struct language *original_of(struct span address)
{
    for (const struct language *const *language = languages; *language; language++)
        for (const char *const *page = (*language)->original_pages; page && *page; page++)
            if (span_starts_with(address, *page))
                return *language;
    return NULL;
}

bool link_is_whole(struct span text)
{
    struct span address = without_scheme(text);
    return (address.size < text.size && span_find(text, "/")) || original_of(address);
}

/* Finds /s/{lang}/{link}, /e/{lang}/{link} or /i/{lang}/{link}.png at the end of an address. */
static bool read_path(struct span address, struct arguments *inner)
{
    struct span last[3] = {0};
    while (address.data) {
        last[0] = last[1];
        last[1] = last[2];
        last[2] = span_cut(&address, '/');
    }
    if (!span_is(last[0], "s") && !span_is(last[0], "e") && !span_is(last[0], "i"))
        return false;
    arguments_offer(inner, PARAM_LANG, last[1]);
    arguments_offer(inner, PARAM_LINK, span_cut(&last[2], '.'));
    return true;
}

/* The playground's fragment is {link}, or {lang}/{link}, perhaps with a query of its own. */
static void read_fragment(struct span fragment, struct arguments *inner)
{
    struct span link = span_cut(&fragment, '?');
    if (span_find(link, "/"))
        arguments_offer(inner, PARAM_LANG, span_cut(&link, '/'));
    query_read(inner, fragment);
    if (!arguments_have_program(inner))
        arguments_offer(inner, PARAM_LINK, link);
}

bool link_read(struct span link, struct arguments *inner, struct error *err)
{
    struct span fragment = without_scheme(link), query = span_cut(&fragment, '#');
    struct span address = span_cut(&query, '?');
    const struct language *original = original_of(address);
    if (original)
        arguments_offer(inner, PARAM_LANG, span_of(original->name));
    else if (read_path(address, inner) || query.size)
        query_read(inner, query);
    if (fragment.data && !arguments_have_program(inner))
        read_fragment(fragment, inner);
    arguments_offer(inner, PARAM_LANG, span_of(default_language->name));
    if (arguments_have_program(inner))
        return true;
    error_bad_parameter(err, "link", "The link holds no program.");
    error_hint(err, "A browser does not send what follows a #, so write it as %%23.");
    return false;
}
