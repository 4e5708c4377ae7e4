/* The listening socket, made by us so that a failure can be put in one clear line. */
#pragma once

#include "server/service.h"

/* Returns the socket and sets the service's address, or returns -1 with `err`. */
int listener_open(struct service *service, struct error *err);
