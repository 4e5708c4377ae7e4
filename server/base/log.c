/* The descriptors stay blocking, because O_NONBLOCK would also change them for every other process
 * that shares the pipe or terminal. A writer that is stuck simply ends with the process. */
#include "server/base/log.h"

#include "server/base/clock.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* A queue holds a few thousand lines of the access log. */
enum { QUEUE_BYTES = 256 << 10, MAX_NOTICE_BYTES = 2048, FLUSH_MS = 1000 };

struct log {
    int descriptor;
    pthread_mutex_t lock; /* Guards what follows. Never held while writing. */
    pthread_cond_t filled, emptied;
    size_t start, size; /* Of the queued bytes in `ring`, which include those being written. */
    char *ring;
};

static char notice_ring[QUEUE_BYTES], access_ring[QUEUE_BYTES];
static struct log notices = {STDERR_FILENO, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER,
                             PTHREAD_COND_INITIALIZER, .ring = notice_ring};
static struct log accesses = {STDOUT_FILENO, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER,
                              PTHREAD_COND_INITIALIZER, .ring = access_ring};
static _Atomic uint64_t dropped_lines;

static void enqueue(struct log *log, struct span line)
{
    pthread_mutex_lock(&log->lock);
    if (line.size <= QUEUE_BYTES - log->size) {
        size_t end = (log->start + log->size) % QUEUE_BYTES;
        size_t before_wrap = MIN(line.size, QUEUE_BYTES - end);
        memcpy(log->ring + end, line.data, before_wrap);
        memcpy(log->ring, line.data + before_wrap, line.size - before_wrap);
        log->size += line.size;
        pthread_cond_signal(&log->filled);
    } else {
        dropped_lines++;
    }
    pthread_mutex_unlock(&log->lock);
}

/* Copies out as many whole lines as a pipe takes in one piece, so that the two logs' lines stay
 * whole where both go to one place. Call with the lock. */
static size_t peek_lines(const struct log *log, char batch[PIPE_BUF])
{
    size_t size = MIN(log->size, PIPE_BUF), before_wrap = MIN(size, QUEUE_BYTES - log->start);
    memcpy(batch, log->ring + log->start, before_wrap);
    memcpy(batch + before_wrap, log->ring, size - before_wrap);
    const char *last_end = memrchr(batch, '\n', size);
    return last_end ? (size_t)(last_end + 1 - batch) : size;
}

static void write_lines(int descriptor, struct span lines)
{
    while (lines.size) {
        ssize_t written = write(descriptor, lines.data, lines.size);
        if (written > 0)
            lines = span_after(lines, (size_t)written);
        else if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
        else if (errno != EINTR)
            break;
    }
    for (size_t i = 0; i < lines.size; i++)
        dropped_lines += lines.data[i] == '\n';
}

static void *run_writer(void *context)
{
    struct log *log = context;
    pthread_setname_np(pthread_self(), "log");
    pthread_mutex_lock(&log->lock);
    for (;;) {
        while (!log->size) {
            pthread_cond_broadcast(&log->emptied);
            pthread_cond_wait(&log->filled, &log->lock);
        }
        char batch[PIPE_BUF];
        size_t size = peek_lines(log, batch);
        pthread_mutex_unlock(&log->lock);
        write_lines(log->descriptor, (struct span){batch, size});
        pthread_mutex_lock(&log->lock);
        log->start = (log->start + size) % QUEUE_BYTES;
        log->size -= size;
    }
    return NULL;
}

static bool start_writer(struct log *log)
{
    pthread_t thread;
    return pthread_create(&thread, NULL, run_writer, log) == 0 && pthread_detach(thread) == 0;
}

bool log_start(void)
{
    return start_writer(&notices) && start_writer(&accesses);
}

static void await_empty(struct log *log, const struct timespec *deadline)
{
    int status = 0;
    pthread_mutex_lock(&log->lock);
    while (log->size && status != ETIMEDOUT)
        status = pthread_cond_clockwait(&log->emptied, &log->lock, CLOCK_MONOTONIC, deadline);
    pthread_mutex_unlock(&log->lock);
}

void log_flush(void)
{
    struct timespec deadline = deadline_in((int64_t)FLUSH_MS * NS_PER_MS);
    await_empty(&notices, &deadline);
    await_empty(&accesses, &deadline);
}

void log_notice(const char *format, ...)
{
    char line[MAX_NOTICE_BYTES] = "fxytd: ";
    size_t prefix = strlen(line);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line + prefix, sizeof line - prefix, format, arguments);
    va_end(arguments);
    size_t size = strlen(line);
    for (size_t i = 0; i < size; i++)
        if (iscntrl((unsigned char)line[i]))
            line[i] = '?';
    line[size] = '\n';
    enqueue(&notices, (struct span){line, size + 1});
}

void log_access(struct span line)
{
    enqueue(&accesses, line);
}

uint64_t log_dropped_lines(void)
{
    return dropped_lines;
}
