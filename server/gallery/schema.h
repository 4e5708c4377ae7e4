/* The database's tables, and how an older database gets them. */
#pragma once

#include "server/gallery/db.h"

/* Fails unless the database is a gallery's, of a version that we know. It writes nothing. */
void schema_check(struct db *db);

/* Brings the database to the present version, in a transaction that the caller finishes. With
 * DB_CREATE in `use` an empty one gets the project's examples. Any other that schema_check()
 * refuses fails, with nothing written. */
void schema_update(struct db *db, unsigned use);
