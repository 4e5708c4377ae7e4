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

/* Finds /s/{lang}/{link}, /e/{lang}/{link} or /i/{lang}/{options}/{link}.png at the end of an
 * address, where the options are any number of segments that each have a dash. */
static bool read_path(struct span address, struct arguments *inner)
{
    struct span route = {0}, lang = {0}, options = {0}, last = span_cut(&address, '/');
    while (address.data) {
        if (span_is(route, "i") && span_find(last, "-")) {
            options.data = options.data ? options.data : last.data;
            options.size = (size_t)(last.data + last.size - options.data);
        } else {
            route = lang;
            lang = last;
            options = (struct span){0};
        }
        last = span_cut(&address, '/');
    }
    if (!span_is(route, "s") && !span_is(route, "e") && !span_is(route, "i"))
        return false;
    arguments_offer(inner, PARAM_LANG, lang);
    arguments_offer(inner, PARAM_LINK, span_cut(&last, '.'));
    /* As the server's intake would, undo the first of the two escapes of a %. */
    struct buffer plain = {0};
    for (size_t at = 0; at < options.size;
         at += span_starts_with(span_after(options, at), "%25") ? 3 : 1)
        buffer_add_byte(&plain, options.data[at]);
    bool ok = path_segments_read(inner, buffer_span(&plain), &(struct error){0});
    buffer_free(&plain);
    return ok;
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

struct span link_demo_id(struct span link, struct span *host)
{
    struct span rest = without_scheme(link), address = span_cut(&rest, '#');
    rest = span_cut(&address, '?');
    *host = span_cut(&rest, '/');
    while (rest.data && !span_is(span_cut(&rest, '/'), "d"))
        continue;
    struct span file = rest.data ? span_cut(&rest, '/') : rest;
    return file.size && (!rest.size || span_is(rest, "embed")) ? span_cut(&file, '.')
                                                               : (struct span){0};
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
    if (arguments_have_program(inner))
        return true;
    error_bad_parameter(err, "link", "The link holds no program.");
    if (link_demo_id(link, &(struct span){0}).data)
        error_hint(err, "A demo's link works only on the server that has the demo.");
    else
        error_hint(err, "A browser does not send what follows a #, so write it as %%23.");
    return false;
}
