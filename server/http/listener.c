#include "server/http/listener.h"

#include "server/base/clock.h"

#include <errno.h>
#include <netdb.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#define UNIX_PREFIX "unix:"
enum { OUT_OF_DESCRIPTORS_PAUSE_MS = 10 };

struct listener {
    int socket;
    const char *path; /* Of a unix socket; otherwise NULL. */
    char address[128];
    listener_callback *on_accept; /* Set once the thread runs. */
    void *context;
    pthread_t thread;
    atomic_bool closing;
};

/* Returns -1 with errno set. */
static int listen_at(const struct sockaddr *address, socklen_t size)
{
    int listening = socket(address->sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (listening < 0)
        return -1;
    setsockopt(listening, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (bind(listening, address, size) == 0 && listen(listening, SOMAXCONN) == 0)
        return listening;
    int cause = errno;
    close(listening);
    errno = cause;
    return -1;
}

static void describe_tcp_address(struct listener *listener)
{
    struct sockaddr_storage address;
    socklen_t size = sizeof address;
    char host[INET6_ADDRSTRLEN] = "", port[8] = "";
    if (getsockname(listener->socket, (struct sockaddr *)&address, &size) == 0)
        getnameinfo((struct sockaddr *)&address, size, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV);
    snprintf(listener->address, sizeof listener->address,
             strchr(host, ':') ? "http://[%s]:%s" : "http://%s:%s", host, port);
}

static bool open_tcp(struct listener *listener, const char *host, int port_number,
                     struct error *err)
{
    char port[8];
    snprintf(port, sizeof port, "%d", port_number);
    struct addrinfo *addresses, hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_PASSIVE};
    int status = getaddrinfo(host, port, &hints, &addresses);
    if (status)
        return error_bad_parameter(err, "host", "Cannot listen on --host %s: %s.", host,
                                   gai_strerror(status));
    listener->socket = listen_at(addresses->ai_addr, addresses->ai_addrlen);
    int cause = errno;
    freeaddrinfo(addresses);
    if (listener->socket < 0)
        return error_set(err, ERROR_OVERLOADED, "Cannot listen on %s port %s: %s.%s", host, port,
                         strerror(cause),
                         cause == EADDRINUSE ? " Choose another with --port." : "");
    describe_tcp_address(listener);
    return true;
}

/* A server that was killed leaves its socket's file behind, with nobody listening. */
static bool is_stale_socket(const struct sockaddr_un *address)
{
    struct stat status;
    if (lstat(address->sun_path, &status) != 0 || !S_ISSOCK(status.st_mode))
        return false;
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (probe < 0)
        return false;
    bool refused = connect(probe, (const struct sockaddr *)address, sizeof *address) != 0 &&
                   errno == ECONNREFUSED;
    close(probe);
    return refused;
}

static bool open_unix(struct listener *listener, const char *path, struct error *err)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (!*path || strlen(path) >= sizeof address.sun_path)
        return error_bad_parameter(err, "host", "A socket's path must have 1 to %zu bytes.",
                                   sizeof address.sun_path - 1);
    memcpy(address.sun_path, path, strlen(path));
    if (is_stale_socket(&address))
        unlink(path);
    listener->socket = listen_at((const struct sockaddr *)&address, sizeof address);
    if (listener->socket < 0)
        return error_set(err, ERROR_OVERLOADED, "Cannot listen on %s: %s.", path, strerror(errno));
    /* Like a port on loopback it is open to every user, since the proxy runs as another one. The
     * folder's permissions can narrow that. */
    chmod(path, 0666);
    listener->path = path;
    snprintf(listener->address, sizeof listener->address, UNIX_PREFIX "%s", path);
    return true;
}

struct listener *listener_open(const char *host, int port, struct error *err)
{
    struct listener *listener = calloc(1, sizeof *listener);
    if (!listener) {
        error_out_of_memory(err);
        return NULL;
    }
    bool is_unix = span_starts_with(span_of(host), UNIX_PREFIX);
    if (is_unix ? open_unix(listener, host + strlen(UNIX_PREFIX), err)
                : open_tcp(listener, host, port, err))
        return listener;
    free(listener);
    return NULL;
}

const char *listener_address(const struct listener *listener)
{
    return listener->address;
}

static void *accept_connections(void *context)
{
    struct listener *listener = context;
    pthread_setname_np(pthread_self(), "accept");
    while (!listener->closing) {
        struct sockaddr_storage peer;
        socklen_t size = sizeof peer;
        int accepted = accept4(listener->socket, (struct sockaddr *)&peer, &size,
                               SOCK_CLOEXEC | SOCK_NONBLOCK);
        if (accepted >= 0)
            listener->on_accept(listener->context, accepted, (struct sockaddr *)&peer, size);
        else if (errno == EMFILE || errno == ENFILE || errno == ENOMEM || errno == ENOBUFS)
            nanosleep(&(struct timespec){.tv_nsec = OUT_OF_DESCRIPTORS_PAUSE_MS * NS_PER_MS}, NULL);
    }
    return NULL;
}

bool listener_start(struct listener *listener, listener_callback *on_accept, void *context)
{
    listener->on_accept = on_accept;
    listener->context = context;
    if (pthread_create(&listener->thread, NULL, accept_connections, listener) == 0)
        return true;
    listener->on_accept = NULL;
    return false;
}

void listener_close(struct listener *listener)
{
    /* First, while no other server can have taken the path over as stale. */
    if (listener->path)
        unlink(listener->path);
    listener->closing = true;
    shutdown(listener->socket, SHUT_RDWR); /* This makes accept4() return. */
    if (listener->on_accept)
        pthread_join(listener->thread, NULL);
    close(listener->socket);
    free(listener);
}
