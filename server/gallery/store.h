/* Demos in the database. Each call belongs in a transaction, and db_finish() says if it worked. */
#pragma once

#include "server/gallery/db.h"
#include "server/gallery/demo.h"

enum { FRONT_DEMOS_PER_SENDER = 4 };

/* Each fills an empty `out` and returns true if there is such a demo, whatever its status. */
bool store_find(struct db *db, struct span id, struct demo *out);
/* Another demo with the same program and parameters. */
bool store_find_duplicate(struct db *db, const struct demo *demo, struct demo *out);
/* Whether a moderator has removed another demo with this program, however timed or scaled. */
bool store_was_removed(struct db *db, const struct demo *demo);

/* Inserts a demo whose number is 0, and sets that; otherwise updates it. */
void store_save(struct db *db, struct demo *demo);

/* Gives a demo a new status and saves it. That settles its reports. Deleting also erases all else
 * but its id. */
void store_set_status(struct db *db, struct demo *demo, const char *status);

/* `visitor` is a hash. This keeps the demo's count up to date, and may be repeated. */
void store_like(struct db *db, struct demo *demo, struct span visitor, bool likes);
bool store_has_liked(struct db *db, const struct demo *demo, struct span visitor);

/* Puts on the front page the latest few public demos of a demo's sender and owner, and marks their
 * others as crowded out. */
void store_limit_front_page(struct db *db, const struct demo *demo);

/* For other queries: the columns that store_read_row() takes, which a rank must follow. */
#define AS_COLUMN(name) #name ", "
#define AS_PLACE(name) "?, "
#define DEMO_COLUMNS \
    DEMO_TEXTS(AS_COLUMN) DEMO_NUMBERS(AS_COLUMN) "number, likes, reports, size, comments"
void store_read_row(struct db *db, sqlite3_stmt *row, struct demo *out);
