/* Everything that the routes share. */
#pragma once

#include "server/gallery/gallery.h"
#include "server/http/metrics.h"
#include "server/jobs/scheduler.h"

struct service {
    struct settings settings;
    struct cache *cache;
    struct disk_cache *disk_cache;
    struct limiter *limiter;
    struct scheduler *scheduler;
    struct gallery gallery;
    struct metrics metrics;
};

/* Set `settings` and zero the rest. A data folder that does not work is only logged. Call
 * service_close() whether or not this succeeds. */
bool service_open(struct service *service, struct error *err);
/* Wakes every exchange that waits, and has any that comes later woken at once with a refusal. */
void service_refuse_work(struct service *service);
void service_close(struct service *service);
