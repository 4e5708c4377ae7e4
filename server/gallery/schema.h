/* The database's tables, and how an older database gets them. */
#pragma once

#include "server/gallery/db.h"

/* Brings the database to the present version, in a transaction that the caller finishes. A new one
 * gets the project's examples. One from a newer release fails, with nothing written. */
void schema_update(struct db *db);
