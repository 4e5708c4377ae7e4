#include "server/http/exchange.h"

#include <microhttpd.h>
#include <string.h>

enum { MAX_HOST = 260 };

struct span exchange_header(const struct exchange *exchange, const char *name)
{
    return span_of(MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, name));
}

/* A name or a bracketed IPv6 address, and perhaps a port. */
static bool is_host(struct span host)
{
    if (!host.size || host.size > MAX_HOST)
        return false;
    size_t name =
        strspn(host.data, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_");
    if (host.data[0] == '[') {
        name = 1 + strspn(host.data + 1, "0123456789abcdefABCDEF:.");
        if (host.data[name++] != ']')
            return false;
    }
    const char *port = host.data + name;
    return name && (!*port || (*port == ':' && !port[1 + strspn(port + 1, "0123456789")]));
}

void exchange_add_origin(const struct exchange *exchange, struct buffer *out)
{
    struct span host = exchange_header(exchange, MHD_HTTP_HEADER_HOST);
    if (exchange->service->settings.public_url.data)
        buffer_add_span(out, exchange->service->settings.public_url);
    else if (is_host(host))
        buffer_printf(out, "http://%s", host.data);
    else
        buffer_add_string(out, exchange->service->address);
}

void exchange_suspend(struct exchange *exchange, exchange_step *next)
{
    exchange->next_step = next;
    MHD_suspend_connection(exchange->connection);
}

void exchange_wake(void *exchange)
{
    MHD_resume_connection(((struct exchange *)exchange)->connection);
}
