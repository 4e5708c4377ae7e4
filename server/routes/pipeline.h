/* Takes each request through the steps of its route. Start here to follow one. */
#pragma once

#include "server/http/daemon.h"
#include "server/routes/common/service.h"

struct daemon_handler pipeline_handler(struct service *service);
