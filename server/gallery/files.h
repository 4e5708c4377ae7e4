/* The database's files in the data folder. */
#pragma once

#include <limits.h>
#include <stdbool.h>

#define DATABASE_NAME "gallery.db"

/* What SQLite adds to a database's name for each of its files; "" is the first. Ends with NULL. */
extern const char *const database_suffixes[];

/* A path that SQLite cannot mistake for a URI. Returns `path`. */
const char *database_path(char path[PATH_MAX], const char *folder, const char *suffix);

/* Returns 0 if this process may write the folder and those of the files that exist, or else errno.
 */
int database_check_access(const char *folder);

/* When root works in another user's folder: hands a file of root's to that user, who could not
 * write it otherwise. */
void give_to_folder_owner(const char *folder, const char *path);
