/* Copies of the whole database. */
#pragma once

#include "server/gallery/db.h"

/* Checks the database, and writes it to the empty file at `path`, without any trace of what was
 * deleted. Then checks that copy. `name` stands for it in errors. It is not synced. No other thread
 * may use SQLite meanwhile. */
bool backup_write(struct db *db, const char *path, const char *name, struct error *err);

/* Makes `copy`, a file in the data folder, its database. Any that was there is renamed, and `kept`
 * gets the new path. It fails, with nothing changed, while any program has that one open. */
bool backup_install(const char *copy, const char *data_folder, struct buffer *kept,
                    struct error *err);

/* Before a migration: copies the database as it is to version-N-DATE-TIME.db beside it, and syncs
 * that. The caller holds the folder's lock, and no transaction. */
void backup_keep_version(struct db *db, int version);
