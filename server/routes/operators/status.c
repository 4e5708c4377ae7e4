/* /healthz and /metrics */
#include "core/base/cpu.h"
#include "server/base/memory_budget.h"
#include "server/http/reply.h"
#include "server/routes/operators/handlers.h"

static bool reply_health(struct call *call, struct error *err)
{
    (void)err;
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "status", "ok");
    cJSON_AddStringToObject(json, "version", VERSION);
    cJSON_AddStringToObject(json, "kernel", cpu_level_name(cpu_level()));
    cJSON_AddNumberToObject(json, "threads", call->service->settings.threads);
    reply_json(call->exchange, 200, json);
    return true;
}

static bool reply_metrics(struct call *call, struct error *err)
{
    (void)err;
    struct service *service = call->service;
    struct scheduler_totals totals = scheduler_totals(service->scheduler);
    struct memory_totals memory = memory_totals();
    struct buffer text = {0};
    metrics_print(&service->metrics, &text);
    metrics_print_one(&text, "renders_total", "Renders that ended, in any way.",
                      (double)totals.renders);
    metrics_print_one(&text, "renders_abandoned_total", "Renders stopped because nobody waited.",
                      (double)totals.abandoned);
    metrics_print_one(&text, "render_cpu_seconds_total", "CPU time of those renders.",
                      (double)totals.spent_ns / 1e9);
    metrics_print_one(&text, "renders_in_flight", "Renders under way or waiting.", totals.jobs);
    metrics_print_one(&text, "threads", "Cores that renders share.", service->settings.threads);
    metrics_print_one(&text, "memory_bytes", "Held by renders, uploads, replies and the cache.",
                      (double)memory.in_accounts);
    metrics_print_one(&text, "connection_memory_bytes", "Held by open connections.",
                      (double)memory.in_connections);
    metrics_print_one(&text, "memory_limit_bytes", "What those two may come to.",
                      (double)memory.limit);
    metrics_print_one(&text, "cache_bytes", "Held by the memory cache.",
                      (double)cache_bytes(service->cache));
    metrics_print_one(&text, "disk_cache_bytes", "Held by the disk cache.",
                      (double)disk_cache_bytes(service->disk_cache));
    reply_buffer(call->exchange, 200, "text/plain; version=0.0.4; charset=utf-8", &text);
    return true;
}

const struct handler health_handler = {.reply = reply_health};
const struct handler metrics_handler = {.reply = reply_metrics};
