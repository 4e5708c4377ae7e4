/* Whole links, to an original's page or to ours. They are taken apart, never fetched. */
#pragma once

#include "core/base/error.h"
#include "server/request/arguments.h"

bool link_is_whole(struct span text);

/* The id in a link to a demo's page, picture or player, and its host without any www.; absent for
 * any other link. */
struct span link_demo_id(struct span link, struct span *host);

/* Adds what a whole link says: its language if it names one, its code or link spelling, and any
 * parameters that shape the program. `inner` starts empty. Fails with `bad_parameter`. */
bool link_read(struct span link, struct arguments *inner, struct error *err);
