/* Everything that the routes share. */
#pragma once

#include "server/jobs/scheduler.h"
#include "server/settings.h"

struct service {
    struct settings settings;
    char address[80]; /* Where it listens, as a URL. */
    struct cache *cache;
    struct scheduler *scheduler;
};

/* Set `settings` and zero the rest. Call service_close() whether or not this succeeds. */
bool service_open(struct service *service, struct error *err);
/* Wakes every exchange that waits, and has any that comes later woken at once with a refusal. */
void service_refuse_work(struct service *service);
void service_close(struct service *service);
