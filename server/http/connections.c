/* Each connection's HTTP thread publishes its phase and deadline in atomics. A watcher thread walks
 * the list ten times a second, and never touches a request: it shuts the socket down, or asks the
 * scheduler to dismiss the waiter, and the HTTP thread then does the rest.
 *
 * Lock order: the list's lock, then the scheduler's. */
#include "server/http/connections.h"

#include "server/base/clock.h"
#include "server/base/memory_budget.h"

#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/socket.h>

enum {
    TICK_MS = 100,
    /* On top of the timeout, a transfer gets a second for each of these. */
    SLOWEST_BYTES_PER_S = 32 << 10,
    /* When memory is tight, idle connections and transfers older than this are given up, but no
     * transfer so small that it would free next to nothing. */
    MEMORY_GRACE_S = 5,
    SMALL_TRANSFER_BYTES = 64 << 10,
    MAX_WAIT_S = 120,
};

struct connections {
    int most; /* Connections at once. */
    int timeout_s;
    struct scheduler *scheduler;
    pthread_t watcher;
    pthread_mutex_t lock; /* Guards what follows, and each peer's links and `dropped`. */
    pthread_cond_t changed;
    struct connection *first;
    int count; /* Not dropped. */
    bool stopping;
};

static void mark_dropped(struct connections *connections, struct connection *connection)
{
    connections->count -= !connection->dropped;
    connection->dropped = true;
}

/* The library then sees the connection end, and cleans up as it would for any other. */
static void drop(struct connections *connections, struct connection *connection)
{
    shutdown(connection->socket, SHUT_RDWR);
    mark_dropped(connections, connection);
}

static void dismiss(struct connections *connections, struct connection *connection,
                    const char *message)
{
    struct error reason;
    error_set(&reason, ERROR_OVERLOADED, "%s", message);
    reason.retry_after_s = 5;
    scheduler_dismiss(connections->scheduler, &connection->waiter, &reason);
}

/* A half-close looks the same as leaving, so a quick exchange is always let finish. */
static bool has_left(const struct connection *connection, int64_t age_ns)
{
    struct pollfd state = {.fd = connection->socket, .events = POLLRDHUP};
    return age_ns > (int64_t)TICK_MS * NS_PER_MS && poll(&state, 1, 0) > 0;
}

/* The library's edge-triggered epoll misses an end of input that comes with the last bytes. This
 * discards nothing, and gives it another edge. */
static void repeat_end_of_input(const struct connection *connection)
{
    shutdown(connection->socket, SHUT_RD);
}

static void inspect(struct connections *connections, struct connection *connection, int64_t now)
{
    enum phase phase = connection->phase;
    int64_t age_ns = now - connection->since_ns;
    if (phase != PHASE_WORKING) {
        if (now > connection->deadline_ns)
            drop(connections, connection);
        else if (phase != PHASE_SENDING && has_left(connection, age_ns))
            repeat_end_of_input(connection);
        return;
    }
    if (has_left(connection, age_ns))
        dismiss(connections, connection,
                "The client closed its side of the connection before the reply.");
    else if (now > connection->deadline_ns)
        dismiss(connections, connection,
                "The server is too busy to finish this within its limit of 120 s.");
}

static bool may_be_given_up(const struct connection *connection, int64_t now)
{
    return !connection->dropped && now - connection->since_ns > MEMORY_GRACE_S * NS_PER_S;
}

/* Of the transfers, only the one that has held most for longest is closed, and the next only when
 * that is gone, so that no more are lost than it takes. */
static void give_up_memory(struct connections *connections, int64_t now)
{
    struct connection *costliest = NULL;
    double highest_cost = 0;
    for (struct connection *connection = connections->first; connection;
         connection = connection->next) {
        double cost = (double)connection->held_bytes * (double)(now - connection->since_ns);
        if (connection->phase == PHASE_IDLE && may_be_given_up(connection, now)) {
            drop(connections, connection);
        } else if (connection->held_bytes > SMALL_TRANSFER_BYTES && cost > highest_cost) {
            costliest = connection;
            highest_cost = cost;
        }
    }
    if (costliest && may_be_given_up(costliest, now))
        drop(connections, costliest);
}

static void *watch(void *context)
{
    struct connections *connections = context;
    pthread_mutex_lock(&connections->lock);
    while (!connections->stopping) {
        if (!connections->first) {
            pthread_cond_wait(&connections->changed, &connections->lock);
            continue;
        }
        struct timespec tick = deadline_in((int64_t)TICK_MS * NS_PER_MS);
        pthread_cond_clockwait(&connections->changed, &connections->lock, CLOCK_MONOTONIC, &tick);
        int64_t now = now_ns();
        for (struct connection *connection = connections->first; connection;
             connection = connection->next)
            inspect(connections, connection, now);
        if (memory_is_tight())
            give_up_memory(connections, now);
    }
    pthread_mutex_unlock(&connections->lock);
    return NULL;
}

struct connections *connections_new(int most, int timeout_s, struct scheduler *scheduler)
{
    struct connections *connections = malloc(sizeof *connections);
    if (!connections)
        return NULL;
    *connections = (struct connections){.most = most,
                                        .timeout_s = timeout_s,
                                        .scheduler = scheduler,
                                        .lock = PTHREAD_MUTEX_INITIALIZER,
                                        .changed = PTHREAD_COND_INITIALIZER};
    if (pthread_create(&connections->watcher, NULL, watch, connections) == 0)
        return connections;
    free(connections);
    return NULL;
}

void connections_free(struct connections *connections)
{
    if (!connections)
        return;
    pthread_mutex_lock(&connections->lock);
    connections->stopping = true;
    pthread_cond_signal(&connections->changed);
    pthread_mutex_unlock(&connections->lock);
    pthread_join(connections->watcher, NULL);
    free(connections);
}

/* An idle connection loses nothing by being closed, unless it is so new that its request may be on
 * the way. One that waits for a render goes last. */
static int eviction_rank(const struct connection *connection, int64_t now)
{
    enum { FIRST, SECOND, LAST };
    if (connection->phase == PHASE_WORKING)
        return LAST;
    bool is_long_idle = connection->phase == PHASE_IDLE && now - connection->since_ns >= NS_PER_S;
    return is_long_idle ? FIRST : SECOND;
}

/* Closes the connection of the lowest rank, and of those the one longest in its phase. */
static void evict_one(struct connections *connections)
{
    int64_t now = now_ns();
    struct connection *victim = NULL;
    for (struct connection *connection = connections->first; connection;
         connection = connection->next) {
        int difference = victim ? eviction_rank(connection, now) - eviction_rank(victim, now) : -1;
        if (!connection->dropped &&
            (difference < 0 || (!difference && connection->since_ns < victim->since_ns)))
            victim = connection;
    }
    if (victim && victim->phase == PHASE_WORKING) {
        mark_dropped(connections, victim);
        dismiss(connections, victim, "The server is at its limit of connections.");
    } else if (victim) {
        drop(connections, victim);
    }
}

void connections_add(struct connections *connections, struct connection *connection)
{
    connections_enter(connections, connection, PHASE_IDLE, 0);
    bool fits = memory_charge_connection(CONNECTION_BYTES);
    pthread_mutex_lock(&connections->lock);
    if (!fits || connections->count >= connections->most)
        evict_one(connections);
    connection->next = connections->first;
    if (connection->next)
        connection->next->previous = connection;
    else
        pthread_cond_signal(&connections->changed);
    connections->first = connection;
    connections->count++;
    pthread_mutex_unlock(&connections->lock);
}

void connections_remove(struct connections *connections, struct connection *connection)
{
    pthread_mutex_lock(&connections->lock);
    *(connection->previous ? &connection->previous->next : &connections->first) = connection->next;
    if (connection->next)
        connection->next->previous = connection->previous;
    connections->count -= !connection->dropped;
    pthread_mutex_unlock(&connections->lock);
    memory_refund_connection(CONNECTION_BYTES);
}

void connections_enter(struct connections *connections, struct connection *connection,
                       enum phase phase, size_t bytes)
{
    int64_t now = now_ns(),
            allowed_s = connections->timeout_s + (int64_t)(bytes / SLOWEST_BYTES_PER_S);
    connection->deadline_ns = now + (phase == PHASE_WORKING ? MAX_WAIT_S : allowed_s) * NS_PER_S;
    connection->since_ns = now;
    connection->held_bytes = phase == PHASE_SENDING ? bytes : 0;
    connection->phase = phase;
}

int connections_count(struct connections *connections, enum phase phase)
{
    int count = 0;
    pthread_mutex_lock(&connections->lock);
    for (const struct connection *connection = connections->first; connection;
         connection = connection->next)
        count += connection->phase >= phase;
    pthread_mutex_unlock(&connections->lock);
    return count;
}
