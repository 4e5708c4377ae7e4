/* Who may do what in the gallery: tokens, other sites' pages, the read-only mode and hourly limits.
 * The first three each begin the call's gallery request, and so can be a handler's `parse`. */
#pragma once

#include "server/routes/gallery/gallery_request.h"

/* For a read that a token may widen. */
call_step access_begin_read;
/* Refuses other sites' pages and a read-only gallery's visitors, and parses any body. */
call_step access_begin_change;
/* For a read or a change that needs the admin token. Without one set, the route does not exist. */
call_step access_begin_as_admin;

/* Takes one from the client's hourly allowance, or fails with `rate_limited`. */
bool access_spend(struct call *call, enum gallery_action action, struct error *err);

/* Runs before each database step. It finds whose key the token is, and refuses a banned client's
 * post. A key, or a demo's own edit token, is no guess at the admin's, and works whatever else that
 * client sent. */
call_db_step access_recognise_client;
/* A `load` that adds nothing to that, so that such a refusal comes before any render or limit. */
call_db_step access_only_recognise;
/* Refuses a client that has no author's key. */
call_db_step access_require_author;
/* A client over the limit of wrong tokens is anonymous. This replaces an error that a token could
 * have prevented by one that says so. */
void access_explain_ignored_token(const struct gallery_request *gallery, struct error *err);
