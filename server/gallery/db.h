/* A connection to the gallery's SQLite database, for one thread.
 *
 * After a failure every call does nothing until db_finish() reports it, so that a piece of work
 * reads as a list of statements and is checked once. */
#pragma once

#include "server/folder.h"

#include <sqlite3.h>

#define ERROR_NEWER_DATABASE "newer_database"

/* Start with {0}. */
struct db {
    sqlite3 *handle;
    bool failed;
    struct error error;
};

/* Opens gallery.db in the data folder, creating or migrating it. Returns false with `err`. */
bool db_open(struct db *db, const char *data_folder, struct error *err);
void db_close(struct db *db);

/* `types` has a letter for each value: `t` a struct span, `i` an int64_t. The spans are copied.
 * Returns NULL after a failure, which the other calls accept. */
sqlite3_stmt *db_query(struct db *db, const char *sql, const char *types, ...);
/* Steps to the next row. After the last it finalises the statement and returns false. */
bool db_next(struct db *db, sqlite3_stmt *statement);
/* Runs a statement to its end. Returns the first column of its last row, or 0. */
int64_t db_run(struct db *db, const char *sql, const char *types, ...);
/* Runs several statements, without values. */
void db_script(struct db *db, const char *sql);
struct span db_text(sqlite3_stmt *statement, int column);
void db_bind_text(struct db *db, sqlite3_stmt *statement, int index, struct span text);

void db_begin_writing(struct db *db);
void db_begin_reading(struct db *db);
/* Fails the work in hand with an error of the caller's. */
void db_fail(struct db *db, const struct error *err);
void db_check_memory(struct db *db, bool ran_out);
/* Commits, durably, or after a failure rolls back and returns false with `err`. */
bool db_finish(struct db *db, struct error *err);
