/* The database's tables, and how an older database gets them. */
#pragma once

#include "server/gallery/db.h"

/* Fails unless the database is a gallery's, of a version that we know. It writes nothing. */
void schema_check(struct db *db);

/* Brings the database to the present version, in a transaction that the caller finishes. With
 * DB_CREATE in `use` an empty one gets the project's examples. Any other that schema_check()
 * refuses fails, with nothing written. An older one is first copied, by backup_keep_version(). */
void schema_update(struct db *db, unsigned use);
/* For a database that cannot be written: if it is older, the connection goes on with a temporary
 * copy, which is brought to the present version in the same way. */
void schema_update_privately(struct db *db);
