/* Routes for operators. */
#include "core/cpu.h"
#include "server/http/reply.h"
#include "server/routes/routes.h"

void route_health(struct exchange *exchange)
{
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "status", "ok");
    cJSON_AddStringToObject(json, "version", VERSION);
    cJSON_AddStringToObject(json, "kernel", cpu_level_name(cpu_level()));
    cJSON_AddNumberToObject(json, "threads", exchange->service->settings.threads);
    reply_json(exchange, 200, json);
}
