/* Clients' addresses, and the networks that they are matched against. */
#pragma once

#include "core/base/buffer.h"

#include <netinet/in.h>

/* IPv4 is kept in its IPv6 form, ::ffff:a.b.c.d. */
struct address {
    uint8_t bytes[16];
};

enum { MAX_NETWORKS = 64 };

struct networks {
    int count;
    struct network {
        struct address address;
        int bits;
    } at[MAX_NETWORKS];
};

struct address address_of_socket(const struct sockaddr *socket);
bool address_parse(struct span text, struct address *address);
const char *address_format(struct address address, char text[INET6_ADDRSTRLEN]);

/* Who an address counts as. One subscriber has a whole IPv6 /64. */
struct address address_owner(struct address address);

/* Reads addresses and CIDR ranges, separated by commas. */
bool networks_parse(struct span text, struct networks *networks);

bool networks_contain(const struct networks *networks, struct address address);
/* Whether it is on loopback or in a range for private networks. */
bool address_is_private(struct address address);

/* The client that a trusted proxy speaks for. Follows X-Forwarded-For back, through any further
 * proxies that are trusted too. */
struct address address_behind_proxy(struct address proxy, struct span forwarded_for,
                                    const struct networks *trusted);
