/* Who posted something, as far as a ban needs to know. A sender is a keyed hash of a client's
 * address. It is erased after a time, and so is a ban on it. A ban on an author stays. */
#pragma once

#include "server/base/address.h"
#include "server/gallery/db.h"

enum { SENDER_DAYS = 30, BAN_DAYS = 90, DAY_S = 24 * 3600 };

/* Sets `out` to the client's hash. The first call in a gallery makes its key. */
void senders_identify(struct db *db, struct address client, struct buffer *out);
bool senders_has_banned_author(struct db *db, struct span owner);
/* `owner` is an author's id, or empty. */
bool senders_is_banned(struct db *db, struct address client, struct span owner);
/* Erases the senders, bans and moderators' actions that are past their time. */
void senders_expire(struct db *db);
