/* The playground, and what describes the server. */
#pragma once

#include "server/routes/common/call.h"

/* site.c */
extern const struct handler playground_handler, course_handler, asset_handler, docs_image_handler,
    openapi_handler, robots_handler;
/* docs.c */
extern const struct handler docs_handler;
/* languages.c */
extern const struct handler languages_handler;

/* What /api/languages answers. */
cJSON *json_of_tables(void);
