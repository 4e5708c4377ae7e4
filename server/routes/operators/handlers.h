/* The routes for whoever runs the server. */
#pragma once

#include "server/routes/common/call.h"

extern const struct handler health_handler, metrics_handler;
