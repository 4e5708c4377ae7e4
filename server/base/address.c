#include "server/base/address.h"

#include "core/base/text.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

enum { IPV4_START = 12 };
static const struct address ipv4_base = {{[10] = 0xff, [11] = 0xff}};

static bool is_ipv4(struct address address)
{
    return memcmp(address.bytes, ipv4_base.bytes, IPV4_START) == 0;
}

struct address address_of_socket(const struct sockaddr *socket)
{
    struct address address = ipv4_base;
    if (socket->sa_family == AF_INET6)
        memcpy(address.bytes, &((const struct sockaddr_in6 *)socket)->sin6_addr,
               sizeof address.bytes);
    else if (socket->sa_family == AF_INET)
        memcpy(address.bytes + IPV4_START, &((const struct sockaddr_in *)socket)->sin_addr, 4);
    return address;
}

bool address_parse(struct span text, struct address *address)
{
    char plain[INET6_ADDRSTRLEN];
    text = span_trim(text);
    if (!text.size || text.size >= sizeof plain)
        return false;
    snprintf(plain, sizeof plain, "%.*s", SPAN_ARGS(text));
    *address = ipv4_base;
    return inet_pton(AF_INET, plain, address->bytes + IPV4_START) == 1 ||
           inet_pton(AF_INET6, plain, address->bytes) == 1;
}

const char *address_format(struct address address, char text[INET6_ADDRSTRLEN])
{
    return is_ipv4(address) ? inet_ntop(AF_INET, address.bytes + IPV4_START, text, INET6_ADDRSTRLEN)
                            : inet_ntop(AF_INET6, address.bytes, text, INET6_ADDRSTRLEN);
}

struct address address_owner(struct address address)
{
    if (!is_ipv4(address))
        memset(address.bytes + 8, 0, 8);
    return address;
}

bool networks_parse(struct span text, struct networks *networks)
{
    for (networks->count = 0; text.data; networks->count++) {
        struct span length = span_cut(&text, ','), address = span_cut(&length, '/');
        struct network *network = &networks->at[networks->count];
        int64_t all = span_find(address, ":") ? 128 : 32, bits = all;
        if (networks->count == MAX_NETWORKS || !address_parse(address, &network->address) ||
            (length.data && !text_to_integer(span_trim(length), 0, all, &bits)))
            return false;
        network->bits = (int)(128 - all + bits);
    }
    return true;
}

bool networks_contain(const struct networks *networks, struct address address)
{
    for (const struct network *network = networks->at; network < networks->at + networks->count;
         network++) {
        int whole = network->bits / 8, rest = network->bits % 8;
        if (memcmp(address.bytes, network->address.bytes, (size_t)whole) == 0 &&
            (!rest || !((address.bytes[whole] ^ network->address.bytes[whole]) >> (8 - rest))))
            return true;
    }
    return false;
}

/* Some gateways write 203.0.113.21:50001 or [2001:db8::5]:50123. */
static struct span without_port(struct span text)
{
    struct span rest = text = span_trim(text);
    if (span_starts_with(text, "[")) {
        rest = span_after(rest, 1);
        return span_cut(&rest, ']');
    }
    struct span before_colon = span_cut(&rest, ':');
    return span_find(rest, ":") ? text : before_colon;
}

struct address address_behind_proxy(struct address proxy, struct span forwarded_for,
                                    const struct networks *trusted)
{
    struct address client = proxy;
    while (forwarded_for.size) {
        const char *comma = memrchr(forwarded_for.data, ',', forwarded_for.size);
        size_t before = comma ? (size_t)(comma - forwarded_for.data) : 0;
        struct address claimed;
        struct span last = span_after(forwarded_for, comma ? before + 1 : 0);
        if (!address_parse(without_port(last), &claimed))
            break;
        client = claimed;
        if (!networks_contain(trusted, client))
            break;
        forwarded_for.size = before;
    }
    return client;
}

bool address_is_private(struct address address)
{
    struct networks private;
    networks_parse(span_of("127.0.0.0/8,10.0.0.0/8,172.16.0.0/12,192.168.0.0/16,::1,fc00::/7"),
                   &private);
    return networks_contain(&private, address);
}
