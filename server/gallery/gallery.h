/* The gallery's share of a running server: its database workers and its limits. */
#pragma once

#include "server/base/limiter.h"
#include "server/base/settings.h"
#include "server/gallery/db_worker.h"

enum gallery_action {
    ACTION_POST,
    ACTION_LIKE,
    ACTION_COMMENT,
    ACTION_CLAIM,
    ACTION_REPORT,
    ACTION_TOKEN_ATTEMPT,
    ACTION_COUNT
};

/* Start with {0}. */
struct gallery {
    struct db_worker *reader, *writer; /* Two, so that no page waits for a commit. */
    struct db_task expiry;
    struct limiter *limiters[ACTION_COUNT];
};

/* Storage that does not work is no reason to stop rendering: that is logged, and is
 * tried again with each request. Call gallery_close() whether or not this succeeds. */
bool gallery_open(struct gallery *gallery, const struct settings *settings, struct error *err);
void gallery_stop(struct gallery *gallery);
void gallery_close(struct gallery *gallery);

/* Takes one from a client's allowance, or fails with `rate_limited`. */
bool gallery_spend(const struct gallery *gallery, enum gallery_action action, struct address client,
                   struct error *err);
/* Gives back what gallery_spend() took. */
void gallery_refund(const struct gallery *gallery, enum gallery_action action,
                    struct address client);
