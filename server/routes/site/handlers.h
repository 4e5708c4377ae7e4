/* The playground, and what describes the server. */
#pragma once

#include "server/routes/common/call.h"

/* site.c */
extern const struct handler playground_handler, asset_handler, openapi_handler, robots_handler;
extern const struct handler languages_handler;

/* What /api/languages answers. */
cJSON *json_of_tables(void);
