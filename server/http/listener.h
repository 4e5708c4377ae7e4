/* The listening socket, on TCP or a unix path, and the thread that accepts from it.
 *
 * libmicrohttpd can do both, but it may abort when it is told to stop listening: its threads race
 * to take the socket out of their epoll sets. */
#pragma once

#include "core/base/error.h"

#include <sys/socket.h>

struct listener;

/* Takes over a new connection's socket. It runs on the listener's thread. */
typedef void listener_callback(void *context, int socket, const struct sockaddr *peer,
                               socklen_t peer_size);

/* `host` is a name, an address, or "unix:" and a path. Returns NULL with `err`. */
struct listener *listener_open(const char *host, int port, struct error *err);
/* A URL, or "unix:" and the path. */
const char *listener_address(const struct listener *listener);
bool listener_start(struct listener *listener, listener_callback *on_accept, void *context);
/* Newcomers are refused from now on, and no callback runs after this. */
void listener_close(struct listener *listener);
