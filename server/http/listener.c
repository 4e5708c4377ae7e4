#include "server/http/listener.h"

#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Returns -1 with errno set. */
static int listen_at(const struct addrinfo *address)
{
    int listener = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener < 0)
        return -1;
    setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (bind(listener, address->ai_addr, address->ai_addrlen) == 0 &&
        listen(listener, SOMAXCONN) == 0)
        return listener;
    int cause = errno;
    close(listener);
    errno = cause;
    return -1;
}

static void note_address(struct service *service, int listener)
{
    struct sockaddr_storage address;
    socklen_t size = sizeof address;
    char host[INET6_ADDRSTRLEN] = "", port[8] = "";
    if (getsockname(listener, (struct sockaddr *)&address, &size) == 0)
        getnameinfo((struct sockaddr *)&address, size, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV);
    snprintf(service->address, sizeof service->address,
             strchr(host, ':') ? "http://[%s]:%s" : "http://%s:%s", host, port);
}

int listener_open(struct service *service, struct error *err)
{
    const char *host = service->settings.host;
    char port[8];
    snprintf(port, sizeof port, "%d", service->settings.port);
    struct addrinfo *addresses, hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_PASSIVE};
    int status = getaddrinfo(host, port, &hints, &addresses);
    if (status) {
        error_bad_parameter(err, "host", "Cannot listen on --host %s: %s.", host,
                            gai_strerror(status));
        return -1;
    }
    int listener = listen_at(addresses), cause = errno;
    freeaddrinfo(addresses);
    if (listener >= 0)
        note_address(service, listener);
    else
        error_set(err, ERROR_OVERLOADED, "Cannot listen on %s port %s: %s.%s", host, port,
                  strerror(cause), cause == EADDRINUSE ? " Choose another with --port." : "");
    return listener;
}
