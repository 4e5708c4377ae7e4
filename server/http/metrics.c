#include "server/http/metrics.h"

#include "server/base/faults.h"
#include "server/base/log.h"

#include <inttypes.h>
#include <string.h>

/* The last stands for any other. */
static const int statuses[METRICS_STATUSES] = {200, 201, 204, 304, 400, 401, 403, 404,
                                               405, 409, 413, 422, 429, 503, 500};
static const double bucket_ends_s[METRICS_BUCKETS - 1] = {0.001, 0.005, 0.025, 0.1, 0.25, 1, 3, 10};

/* Finds the route's row without a lock: the first thread to count a route claims a free row. */
static int row_of(struct metrics *metrics, const char *route)
{
    for (int row = 0; row < METRICS_MAX_ROUTES - 1; row++) {
        const char *known = metrics->routes[row];
        /* If another thread claims it first, `known` becomes that one's route. */
        if (!known && atomic_compare_exchange_strong(&metrics->routes[row], &known, route))
            return row;
        if (known == route)
            return row;
    }
    return METRICS_MAX_ROUTES - 1;
}

void metrics_count_reply(struct metrics *metrics, const char *route, int status, size_t bytes,
                         int64_t took_ns)
{
    int column = 0, bucket = 0;
    while (statuses[column] != status && statuses[column + 1])
        column++;
    while (bucket < COUNT_OF(bucket_ends_s) && (double)took_ns > bucket_ends_s[bucket] * 1e9)
        bucket++;
    metrics->replies[row_of(metrics, route)][column]++;
    metrics->durations[bucket]++;
    metrics->duration_ns += (uint64_t)took_ns;
    metrics->sent_bytes += bytes;
}

static void print_head(struct buffer *out, const char *name, const char *type, const char *help)
{
    buffer_printf(out, "# HELP fxytd_%s %s\n# TYPE fxytd_%s %s\n", name, help, name, type);
}

void metrics_print_one(struct buffer *out, const char *name, const char *help, double value)
{
    print_head(out, name, strstr(name, "_total") ? "counter" : "gauge", help);
    buffer_printf(out, "fxytd_%s %.15g\n", name, value);
}

static void print_faults(struct buffer *out)
{
    print_head(out, "faults_total", "counter", "Trouble for the host to cure; the log says how.");
    for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
        buffer_printf(out, "fxytd_faults_total{kind=\"%s\"} %" PRIu64 "\n", fault_name(fault),
                      fault_count(fault));
    metrics_print_one(out, "log_lines_dropped_total",
                      "Lines of the logs that could not be written.", (double)log_dropped_lines());
}

void metrics_print(struct metrics *metrics, struct buffer *out)
{
    print_head(out, "requests_total", "counter", "Replies, by route and status.");
    for (int row = 0; row < METRICS_MAX_ROUTES && metrics->routes[row]; row++)
        for (int column = 0; column < METRICS_STATUSES; column++) {
            uint64_t count = metrics->replies[row][column];
            if (count)
                buffer_printf(out, "fxytd_requests_total{route=\"%s\",status=\"%d\"} %" PRIu64 "\n",
                              metrics->routes[row], statuses[column], count);
        }

    print_head(out, "request_duration_seconds", "histogram",
               "From a request's headers to the start of its reply.");
    uint64_t count = 0;
    for (int bucket = 0; bucket < METRICS_BUCKETS; bucket++) {
        count += metrics->durations[bucket];
        buffer_add_string(out, "fxytd_request_duration_seconds_bucket{le=\"");
        if (bucket < COUNT_OF(bucket_ends_s))
            buffer_printf(out, "%g", bucket_ends_s[bucket]);
        else
            buffer_add_string(out, "+Inf");
        buffer_printf(out, "\"} %" PRIu64 "\n", count);
    }
    buffer_printf(
        out,
        "fxytd_request_duration_seconds_sum %.9f\nfxytd_request_duration_seconds_count %" PRIu64
        "\n",
        (double)metrics->duration_ns / 1e9, count);

    metrics_print_one(out, "reply_bytes_total", "Bytes in the bodies of replies.",
                      (double)metrics->sent_bytes);
    metrics_print_one(out, "cache_hits_total", "Results found in memory or on disk.",
                      (double)metrics->hits);
    metrics_print_one(out, "cache_misses_total", "Results that were waited for.",
                      (double)metrics->misses);
    metrics_print_one(out, "connections", "Open connections.", metrics->connections);
    print_faults(out);
}
