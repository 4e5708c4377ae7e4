/* The guard against cross-site request forgery. Visitors are known by their address, so a page of
 * another site could otherwise publish, like and report in their name. */
#pragma once

#include "server/http/exchange.h"

/* Whether a browser sent the request for a page of another origin. Programs send neither of the
 * headers that tell, and pass. */
bool is_cross_site(const struct exchange *exchange);
