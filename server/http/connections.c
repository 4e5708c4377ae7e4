#include "server/http/connections.h"

#include "server/base/clock.h"
#include "server/base/memory_budget.h"

#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/socket.h>

enum {
    TICK_MS = 100,
    /* On top of the patience, a transfer gets a second for each of these. */
    SLOWEST_BYTES_PER_S = 32 << 10,
    /* When memory is tight, idle connections and transfers older than this are given up, but no
     * transfer so small that it would free next to nothing. */
    PRESSED_TRANSFER_S = 5,
    SMALL_TRANSFER_BYTES = 64 << 10,
    MAX_WAIT_S = 120,
};

struct peers {
    int most, patience_s;
    struct scheduler *scheduler;
    pthread_t watcher;
    pthread_mutex_t lock; /* Guards what follows, and each peer's links and `dropped`. */
    pthread_cond_t changed;
    struct peer *first;
    int count; /* Not dropped. */
    bool stopping;
};

static void mark_dropped(struct peers *peers, struct peer *peer)
{
    peers->count -= !peer->dropped;
    peer->dropped = true;
}

/* The library then sees the connection end, and cleans up as it would for any other. */
static void drop(struct peers *peers, struct peer *peer)
{
    shutdown(peer->socket, SHUT_RDWR);
    mark_dropped(peers, peer);
}

static void dismiss(struct peers *peers, struct peer *peer, const char *message)
{
    struct error reason;
    error_set(&reason, ERROR_OVERLOADED, "%s", message);
    reason.retry_after_s = 5;
    scheduler_dismiss(peers->scheduler, &peer->waiter, &reason);
}

/* A half-close looks the same as leaving, so a quick exchange is always let finish. */
static bool has_left(const struct peer *peer, int64_t age_ns)
{
    struct pollfd state = {.fd = peer->socket, .events = POLLRDHUP};
    return age_ns > (int64_t)TICK_MS * NS_PER_MS && poll(&state, 1, 0) > 0;
}

/* The library's edge-triggered epoll misses an end of input that comes with the last bytes. This
 * discards nothing, and gives it another edge. */
static void repeat_end_of_input(const struct peer *peer)
{
    shutdown(peer->socket, SHUT_RD);
}

static void inspect(struct peers *peers, struct peer *peer, int64_t now)
{
    enum phase phase = peer->phase;
    int64_t age_ns = now - peer->since_ns;
    if (phase != PHASE_WORKING) {
        if (now > peer->deadline_ns)
            drop(peers, peer);
        else if (phase != PHASE_SENDING && has_left(peer, age_ns))
            repeat_end_of_input(peer);
        return;
    }
    if (has_left(peer, age_ns))
        dismiss(peers, peer, "The client closed its side of the connection before the reply.");
    else if (now > peer->deadline_ns)
        dismiss(peers, peer, "The server is too busy to finish this within its limit of 120 s.");
}

static bool may_be_given_up(const struct peer *peer, int64_t now)
{
    return !peer->dropped && now - peer->since_ns > PRESSED_TRANSFER_S * NS_PER_S;
}

/* Of the transfers, only the one that has held most for longest is closed, and the next only when
 * that is gone, so that no more are lost than it takes. */
static void give_up_memory(struct peers *peers, int64_t now)
{
    struct peer *costliest = NULL;
    double highest_cost = 0;
    for (struct peer *peer = peers->first; peer; peer = peer->next) {
        double cost = (double)peer->held_bytes * (double)(now - peer->since_ns);
        if (peer->phase == PHASE_IDLE && may_be_given_up(peer, now)) {
            drop(peers, peer);
        } else if (peer->held_bytes > SMALL_TRANSFER_BYTES && cost > highest_cost) {
            costliest = peer;
            highest_cost = cost;
        }
    }
    if (costliest && may_be_given_up(costliest, now))
        drop(peers, costliest);
}

static void *watch(void *context)
{
    struct peers *peers = context;
    pthread_mutex_lock(&peers->lock);
    while (!peers->stopping) {
        if (!peers->first) {
            pthread_cond_wait(&peers->changed, &peers->lock);
            continue;
        }
        struct timespec tick = deadline_in((int64_t)TICK_MS * NS_PER_MS);
        pthread_cond_clockwait(&peers->changed, &peers->lock, CLOCK_MONOTONIC, &tick);
        int64_t now = now_ns();
        for (struct peer *peer = peers->first; peer; peer = peer->next)
            inspect(peers, peer, now);
        if (memory_is_tight())
            give_up_memory(peers, now);
    }
    pthread_mutex_unlock(&peers->lock);
    return NULL;
}

struct peers *peers_new(int most, int patience_s, struct scheduler *scheduler)
{
    struct peers *peers = malloc(sizeof *peers);
    if (!peers)
        return NULL;
    *peers = (struct peers){.most = most,
                            .patience_s = patience_s,
                            .scheduler = scheduler,
                            .lock = PTHREAD_MUTEX_INITIALIZER,
                            .changed = PTHREAD_COND_INITIALIZER};
    if (pthread_create(&peers->watcher, NULL, watch, peers) == 0)
        return peers;
    free(peers);
    return NULL;
}

void peers_free(struct peers *peers)
{
    if (!peers)
        return;
    pthread_mutex_lock(&peers->lock);
    peers->stopping = true;
    pthread_cond_signal(&peers->changed);
    pthread_mutex_unlock(&peers->lock);
    pthread_join(peers->watcher, NULL);
    free(peers);
}

/* An idle connection loses nothing by being closed, unless it is so new that its request may be on
 * the way. One that waits for a render goes last. */
static int worth(const struct peer *peer, int64_t now)
{
    if (peer->phase == PHASE_WORKING)
        return 2;
    return peer->phase != PHASE_IDLE || now - peer->since_ns < NS_PER_S;
}

static void make_room(struct peers *peers)
{
    int64_t now = now_ns();
    struct peer *victim = NULL;
    for (struct peer *peer = peers->first; peer; peer = peer->next) {
        int difference = victim ? worth(peer, now) - worth(victim, now) : -1;
        if (!peer->dropped &&
            (difference < 0 || (!difference && peer->since_ns < victim->since_ns)))
            victim = peer;
    }
    if (victim && victim->phase == PHASE_WORKING) {
        mark_dropped(peers, victim);
        dismiss(peers, victim, "The server is at its limit of connections.");
    } else if (victim) {
        drop(peers, victim);
    }
}

void peers_add(struct peers *peers, struct peer *peer)
{
    peers_enter(peers, peer, PHASE_IDLE, 0);
    bool fits = memory_charge_connection(PEER_BYTES);
    pthread_mutex_lock(&peers->lock);
    if (!fits || peers->count >= peers->most)
        make_room(peers);
    peer->next = peers->first;
    if (peer->next)
        peer->next->previous = peer;
    else
        pthread_cond_signal(&peers->changed);
    peers->first = peer;
    peers->count++;
    pthread_mutex_unlock(&peers->lock);
}

void peers_remove(struct peers *peers, struct peer *peer)
{
    pthread_mutex_lock(&peers->lock);
    *(peer->previous ? &peer->previous->next : &peers->first) = peer->next;
    if (peer->next)
        peer->next->previous = peer->previous;
    peers->count -= !peer->dropped;
    pthread_mutex_unlock(&peers->lock);
    memory_refund_connection(PEER_BYTES);
}

void peers_enter(struct peers *peers, struct peer *peer, enum phase phase, size_t bytes)
{
    int64_t now = now_ns(), allowed_s = peers->patience_s + (int64_t)(bytes / SLOWEST_BYTES_PER_S);
    peer->deadline_ns = now + (phase == PHASE_WORKING ? MAX_WAIT_S : allowed_s) * NS_PER_S;
    peer->since_ns = now;
    peer->held_bytes = phase == PHASE_SENDING ? bytes : 0;
    peer->phase = phase;
}

int peers_count(struct peers *peers, enum phase phase)
{
    int count = 0;
    pthread_mutex_lock(&peers->lock);
    for (const struct peer *peer = peers->first; peer; peer = peer->next)
        count += peer->phase >= phase;
    pthread_mutex_unlock(&peers->lock);
    return count;
}
