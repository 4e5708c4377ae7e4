#include "server/service.h"

#include "server/ledger.h"

/* For renders, uploads and replies on their way out, beside the cache. */
enum { WORKING_BYTES = 512 << 20 };

bool service_open(struct service *service, struct error *err)
{
    const struct settings *settings = &service->settings;
    ledger_set_limit(WORKING_BYTES + settings->cache_bytes);
    service->cache = cache_new(settings->cache_bytes);
    service->scheduler = scheduler_new(settings->threads, service->cache);
    return (service->cache && service->scheduler) || error_out_of_memory(err);
}

void service_refuse_work(struct service *service)
{
    scheduler_close(service->scheduler);
}

void service_close(struct service *service)
{
    scheduler_free(service->scheduler);
    cache_free(service->cache);
}
