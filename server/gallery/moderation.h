/* Moderators' verdicts on demos and comments, and undoing them. Each call belongs in a transaction,
 * and db_finish() says if it worked. */
#pragma once

#include "server/gallery/db.h"

#include <cJSON.h>

enum verdict {
    VERDICT_APPROVE,
    VERDICT_REMOVE,
    VERDICT_BAN,
    VERDICT_UNBAN,
    VERDICT_FEATURE,
    VERDICT_UNFEATURE,
    VERDICT_COUNT,
};
extern const char *const verdict_names[VERDICT_COUNT];
/* Returns VERDICT_COUNT if there is none. */
enum verdict verdict_find(struct span name);

/* One verdict on any number of things, which are undone together. Set `verdict`; zero the rest. */
struct action {
    enum verdict verdict;
    int64_t number;      /* 0 until it has changed something. */
    int changes;         /* How many demos and comments it has changed. */
    int unknown_senders; /* For how many a ban found nobody to refuse. */
};

/* `id` is a demo's or a comment's. `version` is the one that the moderator saw, or absent. Returns
 * false with `err`, and nothing changed, if it is `stale_version` or there is no such thing. */
bool moderation_judge(struct db *db, struct action *action, struct span id, struct span version,
                      struct error *err);

/* An action that removes one thing, which is known to be there. */
void moderation_remove(struct db *db, struct span id);

/* Undoes an action, or with 0 the latest. What has been edited or judged since is left as it is.
 * Returns how many things it has put back, or refuses if there is no such action. */
int moderation_undo(struct db *db, int64_t number);

/* Makes {demos, comments, actions, bans}: counts by status, and the latest of the other two. */
cJSON *moderation_summary(struct db *db);
