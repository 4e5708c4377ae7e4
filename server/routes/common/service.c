#include "server/routes/common/service.h"

bool service_open(struct service *service, struct error *err)
{
    const struct settings *settings = &service->settings;
    service->cache = cache_new(settings->cache_bytes);
    if (!service->cache)
        return error_out_of_memory(err);
    memory_budget_set(settings->memory_bytes + settings->cache_bytes,
                      cache_reclaimer(service->cache));
    if (!gallery_open(&service->gallery, settings, err))
        return false;
    if (settings->disk_cache_bytes)
        service->disk_cache = disk_cache_open(settings->data_folder, settings->disk_cache_bytes);
    if (settings->rate_limit_s && !(service->limiter = limiter_new(settings->rate_limit_s, 60)))
        return error_out_of_memory(err);
    service->scheduler =
        scheduler_new(settings->threads, service->cache, service->disk_cache, service->limiter);
    return service->scheduler || error_out_of_memory(err);
}

void service_refuse_work(struct service *service)
{
    scheduler_close(service->scheduler);
    gallery_stop(&service->gallery);
}

void service_close(struct service *service)
{
    scheduler_free(service->scheduler);
    cache_free(service->cache);
    disk_cache_close(service->disk_cache);
    limiter_free(service->limiter);
    gallery_close(&service->gallery);
}
