/* The table of routes. */
#pragma once

#include "server/http/exchange.h"

struct route {
    const char *pattern; /* A {name} matches one segment. */
    unsigned methods;    /* Of enum method. */
    exchange_step *handler;
    unsigned open_methods; /* Those that change nothing, and so are open to any origin. */
};

/* Ends with a row of NULLs. */
extern const struct route routes[];

void routes_dispatch(struct exchange *exchange);

/* Each file here holds a few related handlers. */
exchange_step route_render, route_image, route_run, route_health;
