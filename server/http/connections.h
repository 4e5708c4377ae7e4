/* The open connections, and a watch over them. libmicrohttpd's own timeout counts idle time only,
 * so a byte now and then defeats it, and it never notices a client that leaves while suspended. */
#pragma once

#include "server/jobs/scheduler.h"

/* The most that a connection holds: the library's memory for its headers, our copy of its target,
 * and the state of a request. */
enum { CONNECTION_BYTES = 140 << 10 };

enum phase {
    PHASE_IDLE, /* Until a request's headers are in. */
    PHASE_UPLOADING,
    PHASE_WORKING,
    PHASE_SENDING,
};

/* The owner sets `socket` and zeroes the rest. */
struct connection {
    int socket;
    struct waiter waiter; /* Its place in the wait for a render. The scheduler's lock guards it. */
    _Atomic enum phase phase;
    _Atomic int64_t since_ns, deadline_ns; /* When the phase began, and when it must end. */
    _Atomic size_t held_bytes;             /* Of an upload so far, or of a reply. */
    atomic_bool dropped;                /* It has been shut down, or must close after its reply. */
    struct connection *previous, *next; /* Guarded by the list's lock. */
};

struct connections;

/* A connection past `most`, or past the memory budget, ends the one that has been idle, or else
 * slow, for longest. */
struct connections *connections_new(int most, int timeout_s, struct scheduler *scheduler);
void connections_free(struct connections *connections);

void connections_add(struct connections *connections, struct connection *connection);
/* Call before the socket is closed. */
void connections_remove(struct connections *connections, struct connection *connection);

/* Starts a phase, in which `bytes` are to be moved. */
void connections_enter(struct connections *connections, struct connection *connection,
                       enum phase phase, size_t bytes);

/* How many are in `phase` or a later one. */
int connections_count(struct connections *connections, enum phase phase);
