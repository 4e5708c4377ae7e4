/* The playground, and what describes the server. */
#pragma once

#include "server/routes/common/call.h"

extern const struct handler playground_handler, asset_handler, robots_handler; /* site.c */
extern const struct handler languages_handler;
extern const struct handler openapi_handler;
