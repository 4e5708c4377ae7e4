/* The table of routes. Their handlers are in the folders beside this file. */
#pragma once

#include "server/routes/common/call.h"

struct route {
    const char *pattern;   /* A {name} matches one segment. */
    unsigned open_methods; /* Of enum method: those that change nothing, and so allow any origin. */
    const struct handler *get, *post, *patch,
        *delete; /* NULL for a method that it does not take. */
};

/* Ends with a row of NULLs. */
extern const struct route routes[];

/* Of enum method: those that have a handler. */
unsigned route_methods(const struct route *route);

/* Sets the call's handler and captures, and whether other sites may read its reply. Answers OPTIONS
 * itself, and a method that the route does not take. */
bool routes_choose_handler(struct call *call, struct error *err);
