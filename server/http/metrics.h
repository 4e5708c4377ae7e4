/* Counts of replies, for Prometheus. Threads may share them. */
#pragma once

#include "core/base/buffer.h"

#include <stdatomic.h>
#include <stdint.h>

enum { METRICS_MAX_ROUTES = 64, METRICS_STATUSES = 16, METRICS_BUCKETS = 9 };

/* Start with all zeros. */
struct metrics {
    _Atomic(const char *) routes[METRICS_MAX_ROUTES];
    _Atomic uint64_t replies[METRICS_MAX_ROUTES][METRICS_STATUSES];
    _Atomic uint64_t durations[METRICS_BUCKETS], duration_ns, sent_bytes;
    _Atomic uint64_t hits, misses;
    atomic_int connections;
};

/* `route` is one of a few strings that are never freed, so that labels cannot multiply. */
void metrics_count_reply(struct metrics *metrics, const char *route, int status, size_t bytes,
                         int64_t took_ns);

void metrics_print(struct metrics *metrics, struct buffer *out);
/* Adds one metric without labels. A name that ends in _total is a counter. */
void metrics_print_one(struct buffer *out, const char *name, const char *help, double value);
