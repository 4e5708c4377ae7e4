#include "server/http/exchange.h"

#include "server/base/clock.h"
#include "server/base/faults.h"

#include <microhttpd.h>
#include <stdio.h>
#include <string.h>

enum { MAX_HOST = 260 };

struct span exchange_header(const struct exchange *exchange, const char *name)
{
    return span_of(
        MHD_lookup_connection_value(exchange->library_connection, MHD_HEADER_KIND, name));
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
    MHD_get_connection_values(exchange->library_connection, MHD_HEADER_KIND, add_header_line,
                              &(struct header_list){name, out});
}

static const struct sockaddr *socket_address(const struct exchange *exchange)
{
    return MHD_get_connection_info(exchange->library_connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)
        ->client_addr;
}

/* Only this machine can reach a unix socket, and its peer has no address to be named by. */
static bool comes_from_trusted_proxy(const struct exchange *exchange)
{
    const struct sockaddr *peer = socket_address(exchange);
    return peer->sa_family == AF_UNIX ||
           networks_contain(&exchange->settings->trusted_proxies, address_of_socket(peer));
}

struct address exchange_client(const struct exchange *exchange)
{
    struct address client = address_of_socket(socket_address(exchange));
    if (!comes_from_trusted_proxy(exchange))
        return client;
    /* A proxy may add a line of its own after one that the client forged. */
    struct buffer forwarded = {0};
    exchange_add_header_list(exchange, "X-Forwarded-For", &forwarded);
    if (!forwarded.failed)
        client = address_behind_proxy(client, buffer_span(&forwarded),
                                      &exchange->settings->trusted_proxies);
    buffer_free(&forwarded);
    return client;
}

void exchange_check_proxy(const struct exchange *exchange)
{
    /* Anybody can send these headers, so a stranger's must not use up the warning about a proxy. */
    enum { CAUSE_PRIVATE_PEER, CAUSE_PUBLIC_PEER, CAUSE_OTHER_HEADER };
    bool has_ours = exchange_header(exchange, "X-Forwarded-For").data;
    bool is_proxied = has_ours || exchange_header(exchange, "Forwarded").data ||
                      exchange_header(exchange, "X-Real-IP").data;
    if (!is_proxied)
        return;
    if (!comes_from_trusted_proxy(exchange)) {
        struct address peer = address_of_socket(socket_address(exchange));
        const char *name = address_format(peer, (char[INET6_ADDRSTRLEN]){0});
        fault_report(FAULT_UNTRUSTED_PROXY,
                     address_is_private(peer) ? CAUSE_PRIVATE_PEER : CAUSE_PUBLIC_PEER,
                     "%s forwards requests but is not trusted, so all its visitors count as one, "
                     "for limits and likes. If it is your proxy, add --trusted-proxy %s and have "
                     "it send X-Forwarded-For.",
                     name, name);
    } else if (!has_ours) {
        fault_report(FAULT_UNTRUSTED_PROXY, CAUSE_OTHER_HEADER,
                     "The proxy sends no X-Forwarded-For, so all its visitors count as one, for "
                     "limits and likes. Have it send that header.");
    }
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
    if (exchange->settings->public_url.data)
        buffer_add_span(out, exchange->settings->public_url);
    else if (is_host(exchange->host))
        buffer_printf(out, "http://%.*s", SPAN_ARGS(exchange->host));
    else if (span_starts_with(span_of(exchange->listen_address), "http:"))
        buffer_add_string(out, exchange->listen_address);
    else
        buffer_add_string(out, "http://localhost");
}

bool exchange_reserve(struct exchange *exchange, size_t bytes, struct error *err)
{
    exchange->scratch.held_elsewhere = exchange->body.size;
    return !bytes || memory_charge(&exchange->scratch, bytes, err);
}

void exchange_suspend(struct exchange *exchange)
{
    memory_close(&exchange->scratch);
    exchange->is_suspended = true;
    MHD_suspend_connection(exchange->library_connection);
}

void exchange_wake(void *exchange)
{
    MHD_resume_connection(((struct exchange *)exchange)->library_connection);
}

void exchange_set_deadline(struct exchange *exchange, int64_t ms)
{
    exchange->connection->deadline_ns = exchange->started_ns + ms * NS_PER_MS;
}

bool exchange_is_overdue(const struct exchange *exchange)
{
    return now_ns() > exchange->connection->deadline_ns;
}
