/* The log holds no header, query or body, since that is where tokens and users' input travel. */
#include "server/http/access_log.h"

#include "server/base/clock.h"
#include "server/base/json.h"
#include "server/base/log.h"

#include <ctype.h>
#include <string.h>

enum { MAX_LOGGED_BYTES = 200 };

/* Escaped as in a URL, so that nothing in it can start a line or steer a terminal. */
static void add_escaped(struct buffer *out, struct span text)
{
    for (size_t i = 0; i < MIN(text.size, MAX_LOGGED_BYTES); i++) {
        int byte = (unsigned char)text.data[i];
        buffer_printf(out, isgraph(byte) && byte != '"' ? "%c" : "%%%02X", byte);
    }
}

static void write_line(const struct exchange *exchange, size_t bytes, double took_ms)
{
    char client[INET6_ADDRSTRLEN], when[TIMESTAMP_SIZE];
    static const char *const outcomes[] = {
        [CACHE_NOT_ASKED] = "-", [CACHE_HIT] = "HIT", [CACHE_MISS] = "MISS"};
    const char *cache = outcomes[exchange->cache];
    struct buffer line = {0}, method = {0}, path = {0};
    address_format(exchange_client(exchange), client);
    timestamp_of(time(NULL), when);
    add_escaped(&method, span_of(exchange->method_name));
    add_escaped(&path, exchange->path);
    if (exchange->settings->access_log == LOG_JSON) {
        cJSON *json = cJSON_CreateObject();
        cJSON_AddStringToObject(json, "time", when);
        cJSON_AddStringToObject(json, "client", client);
        json_add_text(json, "method", buffer_span(&method));
        json_add_text(json, "path", buffer_span(&path));
        cJSON_AddNumberToObject(json, "status", exchange->status);
        cJSON_AddNumberToObject(json, "bytes", (double)bytes);
        cJSON_AddNumberToObject(json, "ms", took_ms);
        cJSON_AddStringToObject(json, "cache", cache);
        json_print(&line, json);
    } else {
        buffer_printf(&line, "%s %s %s \"%s\" %d %zu %.2fms %s\n", when, client,
                      buffer_span(&method).data, buffer_span(&path).data, exchange->status, bytes,
                      took_ms, cache);
    }
    if (!line.failed)
        log_access(buffer_span(&line));
    buffer_free(&line);
    buffer_free(&method);
    buffer_free(&path);
}

void log_request(const struct exchange *exchange, struct metrics *metrics)
{
    int64_t took_ns = now_ns() - exchange->started_ns, took_us = took_ns / 1000;
    size_t bytes = exchange->status == 304 || strcmp(exchange->method_name, "HEAD") == 0
                       ? 0
                       : exchange->reply_size;
    metrics_count_reply(metrics, exchange->route ? exchange->route : "none", exchange->status,
                        bytes, took_ns);
    if (exchange->cache == CACHE_HIT)
        metrics->hits++;
    else if (exchange->cache == CACHE_MISS)
        metrics->misses++;
    if (exchange->settings->access_log != LOG_OFF)
        write_line(exchange, bytes, (double)took_us / 1000);
}
