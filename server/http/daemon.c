#include "server/http/daemon.h"

#include "server/base/clock.h"
#include "server/http/access_log.h"
#include "server/http/intake.h"
#include "server/http/listener.h"
#include "server/http/reply.h"
#include "server/request/urls.h"

#include <microhttpd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum {
    /* Request and reply headers share this. Near its edge the library fails without our error
     * format, so it is well above the longest target with a Referer as long. */
    CONNECTION_MEMORY = 96 << 10,
    MAX_CONNECTIONS = 2048,
    SPARE_DESCRIPTORS = 256,
    MAX_HTTP_THREADS = 8,
    /* At shutdown: for requests in flight to finish, and then for the refusals to be sent. */
    FINISH_MS = 5000,
    FLUSH_MS = 2000,
};

struct daemon {
    const struct settings *settings;
    struct metrics *metrics;
    struct daemon_handler handler;
    char address[128];
    struct listener *listener;
    struct connections *connections;
    struct MHD_Daemon *library;
    atomic_bool draining; /* Replies close their connections. */
    atomic_bool closed;   /* New requests are refused. */
};

/* A connection and its present request. The connection owns the exchange, because the library does
 * not always say that a request has ended. */
struct client {
    struct connection connection;
    struct buffer target; /* Cut at URL_MAX_BYTES. */
    size_t target_size;   /* As it was sent. */
    struct exchange exchange;
};

_Static_assert(CONNECTION_MEMORY + URL_MAX_BYTES + 2 * sizeof(struct client) < CONNECTION_BYTES,
               "raise CONNECTION_BYTES");

/* Frees all but the reply, which holds what it needs, so that a slow reader holds no more. */
static void release_request(const struct daemon *daemon, struct exchange *exchange)
{
    if (exchange->call)
        daemon->handler.release(exchange->call);
    exchange->call = NULL;
    upload_free(&exchange->body);
    memory_close(&exchange->scratch);
}

static void end_exchange(const struct daemon *daemon, struct client *client)
{
    release_request(daemon, &client->exchange);
    result_release(client->connection.waiter.result);
    client->connection.waiter.result = NULL;
    client->exchange = (struct exchange){0};
}

static void on_connection(void *context, struct MHD_Connection *library_connection, void **slot,
                          enum MHD_ConnectionNotificationCode event)
{
    struct daemon *daemon = context;
    struct client *client = *slot;
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        client = calloc(1, sizeof *client);
        *slot = client;
        if (!client)
            return;
        client->connection.socket =
            MHD_get_connection_info(library_connection, MHD_CONNECTION_INFO_CONNECTION_FD)
                ->connect_fd;
        client->connection.waiter =
            (struct waiter){.wake = exchange_wake, .context = &client->exchange};
        connections_add(daemon->connections, &client->connection);
        daemon->metrics->connections++;
    } else if (client) {
        connections_remove(daemon->connections, &client->connection);
        daemon->metrics->connections--;
        end_exchange(daemon, client);
        buffer_free(&client->target);
        free(client);
    }
}

static void *on_target(void *context, const char *target, struct MHD_Connection *library_connection)
{
    struct daemon *daemon = context;
    struct client *client =
        MHD_get_connection_info(library_connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)
            ->socket_context;
    if (!client)
        return NULL;
    client->target_size = strlen(target);
    buffer_free(&client->target);
    buffer_add(&client->target, target, MIN(client->target_size, URL_MAX_BYTES));
    client->exchange = (struct exchange){.settings = daemon->settings,
                                         .listen_address = daemon->address,
                                         .library_connection = library_connection,
                                         .connection = &client->connection};

    /* We read only our copy of the query, so the library's own, in its read buffer, is emptied. It
     * would split that at each &, and hang the connection if the pieces filled its memory.
     * Its 1.0.1 also crashes if a long request has no headers and its last piece has no value. */
    char *question_mark = strchr(target, '?');
    if (question_mark && question_mark[1])
        question_mark[1] = '\0';
    return client->target.failed ? NULL : client;
}

static void run_handler(struct daemon *daemon, struct exchange *exchange)
{
    bool is_first_run = !exchange->is_suspended;
    if (is_first_run)
        connections_enter(daemon->connections, exchange->connection, PHASE_WORKING, 0);
    if (is_first_run && daemon->closed) {
        error_set(&exchange->refusal, ERROR_OVERLOADED, "The server is shutting down.");
        exchange->refusal.retry_after_s = 2;
        exchange->is_refused = true;
    }
    exchange->is_suspended = false;
    daemon->handler.run(daemon->handler.context, exchange);
}

static enum MHD_Result send_reply(struct daemon *daemon, struct client *client)
{
    struct exchange *exchange = &client->exchange;
    if (!exchange->response)
        return MHD_NO;
    log_request(exchange, daemon->metrics);
    if (exchange->any_origin) {
        reply_header(exchange, "Access-Control-Allow-Origin", "*");
        reply_header(exchange, "Access-Control-Expose-Headers", "*");
    }
    if (daemon->draining || client->connection.dropped)
        reply_header(exchange, "Connection", "close");
    enum MHD_Result queued = MHD_queue_response(exchange->library_connection,
                                                (unsigned)exchange->status, exchange->response);
    MHD_destroy_response(exchange->response);
    exchange->response = NULL;
    release_request(daemon, exchange);
    connections_enter(daemon->connections, &client->connection, PHASE_SENDING,
                      exchange->reply_size);
    return queued;
}

/* Called once with the headers, once for each piece of the body, once at its end, and again after
 * each wake. A reply in the first call would end keep-alive. */
static enum MHD_Result on_request(void *context, struct MHD_Connection *library_connection,
                                  const char *url, const char *method, const char *version,
                                  const char *data, size_t *size, void **slot)
{
    (void)library_connection, (void)url, (void)version;
    struct daemon *daemon = context;
    struct client *client = *slot;
    if (!client)
        return MHD_NO;
    struct exchange *exchange = &client->exchange;
    if (!exchange->started_ns &&
        intake_begin(exchange, method, &client->target, client->target_size)) {
        connections_enter(daemon->connections, &client->connection, PHASE_UPLOADING,
                          exchange->body_expected);
        return MHD_YES;
    }
    if (*size) {
        bool stays_open = intake_add_body(exchange, (struct span){data, *size});
        *size = 0;
        return stays_open ? MHD_YES : MHD_NO;
    }
    run_handler(daemon, exchange);
    return exchange->is_suspended ? MHD_YES : send_reply(daemon, client);
}

static void on_completed(void *context, struct MHD_Connection *library_connection, void **slot,
                         enum MHD_RequestTerminationCode how)
{
    (void)library_connection, (void)how;
    struct daemon *daemon = context;
    struct client *client = *slot;
    if (!client)
        return;
    end_exchange(daemon, client);
    connections_enter(daemon->connections, &client->connection, PHASE_IDLE, 0);
}

/* Takes all the descriptors that we are allowed, and returns how many connections they and the
 * memory budget hold. */
static int connection_allowance(void)
{
    struct rlimit limit = {1024, 1024};
    getrlimit(RLIMIT_NOFILE, &limit);
    struct rlimit raised = {MIN(limit.rlim_max, 4 * MAX_CONNECTIONS), limit.rlim_max};
    if (raised.rlim_cur > limit.rlim_cur && setrlimit(RLIMIT_NOFILE, &raised) == 0)
        limit = raised;
    rlim_t usable = limit.rlim_cur - MIN(SPARE_DESCRIPTORS, limit.rlim_cur / 2);
    size_t affordable = memory_connection_allowance() / CONNECTION_BYTES;
    return (int)MIN(MIN(usable, affordable), MAX_CONNECTIONS);
}

static void on_accept(void *context, int socket, const struct sockaddr *peer, socklen_t peer_size)
{
    struct daemon *daemon = context;
    /* The library closes a socket that it cannot take. */
    MHD_add_connection(daemon->library, socket, peer, peer_size);
}

static bool start_threads(struct daemon *daemon, struct scheduler *scheduler)
{
    const struct settings *settings = daemon->settings;
    int most = connection_allowance();
    unsigned threads = (unsigned)MIN(settings->threads, MAX_HTTP_THREADS);
    /* At its own limit the library turns newcomers away, so that is put out of reach. */
    unsigned library_limit = 2 * MAX_CONNECTIONS * threads;
    daemon->connections = connections_new(most, settings->timeout_s, scheduler);
    if (!daemon->connections)
        return false;
    /* clang-format off */
    daemon->library = MHD_start_daemon(
        MHD_USE_AUTO_INTERNAL_THREAD | MHD_USE_NO_LISTEN_SOCKET | MHD_ALLOW_SUSPEND_RESUME,
        0, NULL, NULL, on_request, daemon,
        MHD_OPTION_THREAD_POOL_SIZE, threads > 1 ? threads : 0,
        MHD_OPTION_CONNECTION_LIMIT, library_limit,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)CONNECTION_MEMORY,
        MHD_OPTION_NOTIFY_CONNECTION, on_connection, daemon,
        MHD_OPTION_URI_LOG_CALLBACK, on_target, daemon,
        MHD_OPTION_NOTIFY_COMPLETED, on_completed, daemon,
        MHD_OPTION_END);
    /* clang-format on */
    return daemon->library && listener_start(daemon->listener, on_accept, daemon);
}

static void free_daemon(struct daemon *daemon)
{
    if (daemon->listener)
        listener_close(daemon->listener);
    if (daemon->library)
        MHD_stop_daemon(daemon->library);
    connections_free(daemon->connections);
    free(daemon);
}

struct daemon *daemon_start(const struct settings *settings, struct scheduler *scheduler,
                            struct metrics *metrics, struct daemon_handler handler,
                            struct error *err)
{
    struct daemon *daemon = calloc(1, sizeof *daemon);
    if (!daemon) {
        error_out_of_memory(err);
        return NULL;
    }
    daemon->settings = settings;
    daemon->metrics = metrics;
    daemon->handler = handler;
    daemon->listener = listener_open(settings->host, settings->port, err);
    if (daemon->listener) {
        snprintf(daemon->address, sizeof daemon->address, "%s", listener_address(daemon->listener));
        if (start_threads(daemon, scheduler))
            return daemon;
        error_set(err, ERROR_OVERLOADED, "Cannot start the HTTP threads.");
    }
    free_daemon(daemon);
    return NULL;
}

const char *daemon_address(const struct daemon *daemon)
{
    return daemon->address;
}

/* Waits until no connection is in `phase` or a later one. */
static void await_quiet(struct daemon *daemon, enum phase phase, int64_t most_ms)
{
    int64_t deadline_ns = now_ns() + most_ms * NS_PER_MS;
    while (connections_count(daemon->connections, phase) && now_ns() < deadline_ns)
        nanosleep(&(struct timespec){.tv_nsec = 5 * NS_PER_MS}, NULL);
}

void daemon_stop(struct daemon *daemon)
{
    listener_close(daemon->listener);
    daemon->listener = NULL;
    daemon->draining = true;
    await_quiet(daemon, PHASE_UPLOADING, FINISH_MS);

    /* The library aborts if it is stopped with a connection suspended. */
    daemon->closed = true;
    daemon->handler.refuse_work(daemon->handler.context);
    await_quiet(daemon, PHASE_WORKING, FLUSH_MS);
    free_daemon(daemon);
}
