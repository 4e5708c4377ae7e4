/* A program that is given as a link to one of this server's demos. Whatever step reads it fails at
 * first. The pipeline then has the demo loaded, and runs that step again. */
#pragma once

#include "server/routes/common/call.h"

/* Puts the demo's program in the link's place. Returns false if the demo has yet to be loaded, or
 * is not on show. */
bool demo_link_resolve(struct call *call, struct arguments *arguments);
/* After a step has failed: if that was for want of the demo, suspends the call to load it, and
 * returns true. */
bool demo_link_load(struct call *call);
/* After the wake: whether the gallery could be read. True if there was nothing to load. */
bool demo_link_collect(struct call *call, struct error *err);
void demo_link_free(struct demo_link *link);
