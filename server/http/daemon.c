#include "server/http/daemon.h"

#include "core/base/text.h"
#include "server/base/clock.h"
#include "server/http/access_log.h"
#include "server/http/connections.h"
#include "server/http/listener.h"
#include "server/http/reply.h"
#include "server/http/target.h"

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
    /* A refused body up to this size is read and thrown away, since a client that is still sending
     * would not see the reply. */
    MAX_DISCARDED_BYTES = 4 * HTTP_MAX_BODY_BYTES,
    FINISH_MS = 5000,
    FLUSH_MS = 2000,
};

struct daemon {
    struct service *service;
    exchange_step *handler;
    struct listener *listener;
    struct connections *connections;
    struct MHD_Daemon *library;
    atomic_bool draining, closed;
};

/* The connection owns the exchange, because the library does not always say that a request ended.
 */
struct client {
    struct connection connection;
    struct buffer target; /* Cut at HTTP_MAX_TARGET_BYTES. */
    size_t target_size;   /* As it was sent. */
    struct exchange exchange;
    size_t body_received;
    bool refused;
    struct error refusal;
};

_Static_assert(CONNECTION_MEMORY + HTTP_MAX_TARGET_BYTES + 2 * sizeof(struct client) <
                   CONNECTION_BYTES,
               "raise PEER_BYTES");

/* Frees all but the reply, which holds what it needs, so that a slow reader holds no more. */
static void release_request(struct exchange *exchange)
{
    upload_free(&exchange->body);
    if (exchange->free_state)
        exchange->free_state(exchange->state);
    request_release(exchange->request);
    result_release(exchange->result);
    memory_close(&exchange->scratch);
    exchange->free_state = NULL;
    exchange->request = NULL;
    exchange->result = NULL;
}

static void end_exchange(struct client *c)
{
    release_request(&c->exchange);
    result_release(c->connection.waiter.result);
    c->connection.waiter.result = NULL;
    c->exchange = (struct exchange){0};
}

static void on_connection(void *context, struct MHD_Connection *library_connection, void **slot,
                          enum MHD_ConnectionNotificationCode event)
{
    struct daemon *daemon = context;
    struct client *c = *slot;
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        *slot = c = calloc(1, sizeof *c);
        if (!c)
            return;
        c->connection.socket =
            MHD_get_connection_info(library_connection, MHD_CONNECTION_INFO_CONNECTION_FD)
                ->connect_fd;
        c->connection.waiter = (struct waiter){.wake = exchange_wake, .context = &c->exchange};
        connections_add(daemon->connections, &c->connection);
        daemon->service->metrics.connections++;
    } else if (c) {
        connections_remove(daemon->connections, &c->connection);
        daemon->service->metrics.connections--;
        end_exchange(c);
        buffer_free(&c->target);
        free(c);
    }
}

static void *on_target(void *context, const char *target, struct MHD_Connection *library_connection)
{
    struct daemon *daemon = context;
    struct client *c =
        MHD_get_connection_info(library_connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)
            ->socket_context;
    if (!c)
        return NULL;
    c->target_size = strlen(target);
    buffer_free(&c->target);
    buffer_add(&c->target, target, MIN(c->target_size, HTTP_MAX_TARGET_BYTES));
    c->exchange = (struct exchange){.service = daemon->service,
                                    .library_connection = library_connection,
                                    .connection = &c->connection};

    /* We read only our copy of the query, so the library's own, in its read buffer, is emptied. It
     * would split that at each &, and hang the connection if the pieces filled its memory.
     * Its 1.0.1 also crashes if a long request has no headers and its last piece has no value. */
    char *question_mark = strchr(target, '?');
    if (question_mark && question_mark[1])
        question_mark[1] = '\0';
    return c->target.failed ? NULL : c;
}

static enum MHD_Result count_length_headers(void *count, enum MHD_ValueKind kind, const char *name,
                                            const char *value)
{
    (void)kind, (void)value;
    if (strcasecmp(name, "Content-Length") == 0 || strcasecmp(name, "Transfer-Encoding") == 0)
        ++*(int *)count;
    return MHD_YES;
}

/* The library goes by the first of several such headers. A proxy that went by another would pass
 * on, as a body, what we then read as a request (RFC 9112, section 6.3). */
static bool check_one_length(struct MHD_Connection *library_connection, struct error *err)
{
    int count = 0;
    MHD_get_connection_values(library_connection, MHD_HEADER_KIND, count_length_headers, &count);
    return count <= 1 ||
           error_bad_parameter(err, "body",
                               "A request may have one Content-Length or one Transfer-Encoding.");
}

static enum method method_named(const char *name)
{
    static const char *const names[] = {"GET", "POST", "PATCH", "DELETE", "OPTIONS"};
    for (int i = 0; i < COUNT_OF(names); i++)
        if (strcmp(name, names[i]) == 0)
            return 1 << i;
    return strcmp(name, "HEAD") == 0 ? METHOD_GET : 0;
}

static void refuse_large_body(struct client *c)
{
    c->refused = true;
    error_set(&c->refusal, ERROR_TOO_LARGE,
              "The body is too large: the limit is a picture of %d bytes (20 MB).",
              PICTURE_MAX_FILE_BYTES);
}

/* Returns whether to read the body. If not, the request has been refused. */
static bool begin_exchange(struct daemon *daemon, struct client *c, const char *method)
{
    struct exchange *exchange = &c->exchange;
    exchange->started_ns = now_ns();
    exchange->method_name = method;
    exchange->method = method_named(method);
    struct target target = target_parse(&c->target);
    exchange->path = target.path;
    exchange->query = target.query;
    if (!check_one_length(exchange->library_connection, &c->refusal)) {
        c->refused = true;
        return false;
    }
    exchange->host = target.authority.data ? target.authority : exchange_header(exchange, "Host");
    exchange_check_proxy(exchange);
    c->body_received = 0;
    /* A preflight must pass, or the page that sent it would never see the refusal itself. */
    c->refused = c->target_size > HTTP_MAX_TARGET_BYTES && exchange->method != METHOD_OPTIONS;
    if (c->refused)
        error_set(&c->refusal, ERROR_TOO_LARGE, "The URL is %zu bytes; the limit is %d. Use POST.",
                  c->target_size, HTTP_MAX_TARGET_BYTES);

    int64_t length = 0;
    bool is_declared =
        text_to_integer(exchange_header(exchange, "Content-Length"), 0, INT64_MAX, &length);
    if (length > HTTP_MAX_BODY_BYTES)
        refuse_large_body(c);
    else if (!c->refused)
        c->refused = !memory_check_fits((size_t)length, &c->refusal);
    size_t expected = is_declared ? (size_t)length : HTTP_MAX_BODY_BYTES;
    connections_enter(daemon->connections, &c->connection, PHASE_UPLOADING,
                      exchange->method == METHOD_GET ? 0 : MIN(expected, HTTP_MAX_BODY_BYTES));
    return !c->refused ||
           (length <= MAX_DISCARDED_BYTES && !exchange_header(exchange, "Expect").data);
}

static bool receive(struct client *c, const char *data, size_t size)
{
    c->body_received += size;
    if (!c->refused && c->body_received > HTTP_MAX_BODY_BYTES)
        refuse_large_body(c);
    if (!c->refused)
        c->refused = !upload_append(&c->exchange.body, (struct span){data, size}, &c->refusal);
    if (c->refused)
        upload_free(&c->exchange.body);
    c->connection.held_bytes = c->exchange.body.size;
    return c->body_received <= MAX_DISCARDED_BYTES;
}

static void take_step(struct daemon *daemon, struct client *c)
{
    struct exchange *exchange = &c->exchange;
    exchange_step *step = exchange->next_step ? exchange->next_step : daemon->handler;
    if (!exchange->next_step)
        connections_enter(daemon->connections, &c->connection, PHASE_WORKING, 0);
    if (!exchange->next_step && daemon->closed) {
        c->refused = !error_set(&c->refusal, ERROR_OVERLOADED, "The server is shutting down.");
        c->refusal.retry_after_s = 2;
    }
    exchange->next_step = NULL;
    exchange->refusal = c->refused ? &c->refusal : NULL;
    step(exchange);
}

static enum MHD_Result send_reply(struct daemon *daemon, struct client *c)
{
    struct exchange *exchange = &c->exchange;
    if (!exchange->response)
        return MHD_NO;
    log_request(exchange);
    if (exchange->any_origin) {
        reply_header(exchange, "Access-Control-Allow-Origin", "*");
        reply_header(exchange, "Access-Control-Expose-Headers", "*");
    }
    if (daemon->draining || c->connection.dropped)
        reply_header(exchange, "Connection", "close");
    enum MHD_Result queued = MHD_queue_response(exchange->library_connection,
                                                (unsigned)exchange->status, exchange->response);
    MHD_destroy_response(exchange->response);
    exchange->response = NULL;
    release_request(exchange);
    connections_enter(daemon->connections, &c->connection, PHASE_SENDING, exchange->reply_size);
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
    struct client *c = *slot;
    if (!c)
        return MHD_NO;
    if (!c->exchange.started_ns && begin_exchange(daemon, c, method))
        return MHD_YES;
    if (*size) {
        bool go_on = receive(c, data, *size);
        *size = 0;
        return go_on ? MHD_YES : MHD_NO;
    }
    take_step(daemon, c);
    return c->exchange.next_step ? MHD_YES : send_reply(daemon, c);
}

static void on_completed(void *context, struct MHD_Connection *library_connection, void **slot,
                         enum MHD_RequestTerminationCode how)
{
    (void)library_connection, (void)how;
    struct daemon *daemon = context;
    struct client *c = *slot;
    if (!c)
        return;
    end_exchange(c);
    connections_enter(daemon->connections, &c->connection, PHASE_IDLE, 0);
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
    MHD_add_connection(daemon->library, socket, peer,
                       peer_size); /* It closes one that it refuses. */
}

static bool start_threads(struct daemon *daemon)
{
    const struct settings *settings = &daemon->service->settings;
    int most = connection_allowance();
    unsigned threads = (unsigned)MIN(settings->threads, MAX_HTTP_THREADS);
    /* At its own limit the library turns newcomers away, so that is put out of reach. */
    unsigned library_limit = 2 * MAX_CONNECTIONS * threads;
    daemon->connections = connections_new(most, settings->timeout_s, daemon->service->scheduler);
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

struct daemon *daemon_start(struct service *service, exchange_step *handler, struct error *err)
{
    struct daemon *daemon = calloc(1, sizeof *daemon);
    if (!daemon) {
        error_out_of_memory(err);
        return NULL;
    }
    daemon->service = service;
    daemon->handler = handler;
    daemon->listener = listener_open(service->settings.host, service->settings.port, err);
    if (daemon->listener) {
        snprintf(service->address, sizeof service->address, "%s",
                 listener_address(daemon->listener));
        if (start_threads(daemon))
            return daemon;
        error_set(err, ERROR_OVERLOADED, "Cannot start the HTTP threads.");
    }
    free_daemon(daemon);
    return NULL;
}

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
    service_refuse_work(daemon->service);
    await_quiet(daemon, PHASE_WORKING, FLUSH_MS);
    free_daemon(daemon);
}
