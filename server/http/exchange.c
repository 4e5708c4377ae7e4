#include "server/http/exchange.h"

#include "server/clock.h"

#include <microhttpd.h>
#include <stdio.h>
#include <string.h>

enum { MAX_HOST = 260 };

struct span exchange_header(const struct exchange *exchange, const char *name)
{
    return span_of(MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, name));
}

struct header_list {
    const char *name;
    struct buffer *items;
};

static enum MHD_Result add_header_line(void *context, enum MHD_ValueKind kind, const char *name,
                                       const char *value)
{
    (void)kind;
    const struct header_list *list = context;
    if (span_is_caseless(span_of(name), list->name))
        buffer_printf(list->items, ",%s", value);
    return MHD_YES;
}

void exchange_add_header_list(const struct exchange *exchange, const char *name, struct buffer *out)
{
    MHD_get_connection_values(exchange->connection, MHD_HEADER_KIND, add_header_line,
                              &(struct header_list){name, out});
}

struct address exchange_client(const struct exchange *exchange)
{
    const struct networks *trusted = &exchange->service->settings.trusted_proxies;
    struct address peer = address_of_socket(
        MHD_get_connection_info(exchange->connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)
            ->client_addr);
    struct buffer forwarded = {0};
    /* A proxy may add a header of its own after one that the client forged. */
    if (trusted->count)
        exchange_add_header_list(exchange, "X-Forwarded-For", &forwarded);
    peer = address_behind_proxies(peer, forwarded.failed ? span_of("") : buffer_span(&forwarded),
                                  trusted);
    buffer_free(&forwarded);
    return peer;
}

/* A name or a bracketed IPv6 address, and perhaps a port. */
static bool is_host(struct span host)
{
    if (!host.size || host.size > MAX_HOST)
        return false;
    char text[MAX_HOST + 1];
    snprintf(text, sizeof text, "%.*s", SPAN_ARGS(host));
    size_t name = strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_");
    if (text[0] == '[') {
        name = 1 + strspn(text + 1, "0123456789abcdefABCDEF:.");
        if (text[name++] != ']')
            return false;
    }
    const char *port = text + name;
    return name && (!*port || (*port == ':' && !port[1 + strspn(port + 1, "0123456789")]));
}

void exchange_add_origin(const struct exchange *exchange, struct buffer *out)
{
    if (exchange->service->settings.public_url.data)
        buffer_add_span(out, exchange->service->settings.public_url);
    else if (is_host(exchange->host))
        buffer_printf(out, "http://%.*s", SPAN_ARGS(exchange->host));
    else if (span_starts_with(span_of(exchange->service->address), "http:"))
        buffer_add_string(out, exchange->service->address);
    else
        buffer_add_string(out, "http://localhost");
}

bool exchange_reserve(struct exchange *exchange, size_t bytes, struct error *err)
{
    exchange->scratch.held_elsewhere = exchange->body.size;
    return !bytes || memory_charge(&exchange->scratch, bytes, err);
}

void exchange_suspend(struct exchange *exchange, exchange_step *next)
{
    memory_close(&exchange->scratch);
    exchange->next_step = next;
    MHD_suspend_connection(exchange->connection);
}

void exchange_wake(void *exchange)
{
    MHD_resume_connection(((struct exchange *)exchange)->connection);
}

void exchange_set_deadline(struct exchange *exchange, int64_t ms)
{
    exchange->peer->deadline_ns = exchange->started_ns + ms * NS_PER_MS;
}

bool exchange_is_overdue(const struct exchange *exchange)
{
    return now_ns() > exchange->peer->deadline_ns;
}
