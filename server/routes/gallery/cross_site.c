#include "server/routes/gallery/cross_site.h"

#include <string.h>
#include <strings.h>

/* The start of an http or https URL. Both members are absent for anything else. */
struct origin {
    struct span scheme, authority;
};

static struct origin origin_of(struct span url)
{
    if (!span_starts_with(url, "http://") && !span_starts_with(url, "https://"))
        return (struct origin){0};
    struct span scheme = span_cut(&url, ':');
    url = span_after(url, strlen("//"));
    return (struct origin){scheme, span_cut(&url, '/')};
}

static struct span without_default_port(struct span authority, struct span scheme)
{
    const char *port = span_is(scheme, "https") ? ":443" : ":80";
    if (authority.size > strlen(port) &&
        span_is(span_after(authority, authority.size - strlen(port)), port))
        authority.size -= strlen(port);
    return authority;
}

static bool has_authority(struct origin origin, struct span authority)
{
    struct span own = without_default_port(origin.authority, origin.scheme);
    struct span other = without_default_port(authority, origin.scheme);
    return own.size && own.size == other.size && strncasecmp(own.data, other.data, own.size) == 0;
}

bool is_cross_site(const struct exchange *exchange)
{
    struct span site = exchange_header(exchange, "Sec-Fetch-Site");
    struct span header = exchange_header(exchange, "Origin");
    if (span_is(site, "cross-site"))
        return true;
    if (!header.data)
        return false;
    struct origin page = origin_of(header);
    if (!page.scheme.data) /* Sandboxed frames and local files send "null". */
        return true;
    /* The browser's own verdict holds even behind a proxy that rewrites Host. It is sent only to
     * https and localhost. */
    if (span_is(site, "same-origin"))
        return false;
    struct origin public = origin_of(exchange->settings->public_url);
    if (span_equals(page.scheme, public.scheme) && has_authority(page, public.authority))
        return false;
    /* Host has no scheme, and behind a TLS proxy ours is not the visitor's, so either will do. */
    return !has_authority(page, exchange->host);
}
