/* A connection to the gallery's SQLite database, for one thread.
 *
 * After a failure every call does nothing until db_finish() reports it, so that a piece of work
 * reads as a list of statements and is checked once. */
#pragma once

#include "server/base/folder.h"
#include "server/gallery/diagnosis.h"

#include <sqlite3.h>

/* Start with {0}. It must not move while it is open. */
struct db {
    sqlite3 *handle;
    const char *folder;       /* NULL for a copy. */
    bool failed;              /* Since the last db_finish(). */
    struct error error;       /* The first failure. */
    enum diagnosis diagnosis; /* Of the last failure. Closing keeps it. */

    /* It was opened where it cannot write. Close it soon, so that writers can start afresh. */
    bool is_read_only;
    sqlite3_io_methods lockless_methods; /* See read_log_privately() in db_open.c. */

    bool has_lock;          /* It holds the flock() on the folder. */
    bool keeps_lock;        /* It holds that until it closes, and not only for a transaction. */
    int lock;               /* The descriptor that holds it. */
    bool erases_log;        /* Set this to have the write-ahead log emptied after the commit. */
    bool has_short_timeout; /* It waits DB_SHORT_WAIT_MS for a lock, in place of DB_WAIT_MS. */
};

/* What a connection is for. Combine them with |. */
enum db_use { DB_READ = 0, DB_WRITE = 1, DB_CREATE = 2 };

/* Opens gallery.db in the data folder, migrating it if need be. Without DB_WRITE that works on a
 * full or read-only disk too. Returns false with `err`. */
bool db_open(struct db *db, const char *data_folder, unsigned use, struct error *err);
/* Opens a gallery's database that nobody is writing, such as a backup, and changes no file. */
bool db_open_copy(struct db *db, const char *path, struct error *err);
/* Whether another file, or none, now has the open database's name. */
bool db_was_replaced(const struct db *db);
void db_close(struct db *db);

/* A value for one of a statement's parameters. Make it with sql_text() or sql_integer(). */
struct sql_value {
    struct span text;
    int64_t integer;
    bool is_text;
};

static inline struct sql_value sql_text(struct span text)
{
    return (struct sql_value){.text = text, .is_text = true};
}

/* _Generic refuses a pointer or a double, which a function would convert with at most a warning. */
#define sql_integer(n) ((struct sql_value){.integer = _Generic((n), int : (n), int64_t : (n))})

/* One value for each parameter, in order: SQL_VALUES(sql_text(id), sql_integer(count)). */
struct sql_values {
    const struct sql_value *at;
    int count;
};

#define SQL_VALUES(...)                                     \
    ((struct sql_values){(struct sql_value[]){__VA_ARGS__}, \
                         COUNT_OF(((struct sql_value[]){__VA_ARGS__}))})
#define SQL_NO_VALUES ((struct sql_values){0})

/* Prepares a statement and binds `values`, whose texts are copied. Returns NULL after a failure,
 * which the other calls accept. */
sqlite3_stmt *db_query(struct db *db, const char *sql, struct sql_values values);
/* Steps to the next row. After the last it finalises the statement and returns false. */
bool db_next(struct db *db, sqlite3_stmt *statement);
/* Runs a statement to its end. Returns the first column of its last row, or 0. */
int64_t db_run(struct db *db, const char *sql, struct sql_values values);
/* Runs several statements, without values. */
void db_script(struct db *db, const char *sql);
struct span db_text(sqlite3_stmt *statement, int column);

/* Copies the whole of a database over another, which gets any failure. */
void db_copy_pages(struct db *from, struct db *to);

void db_begin_writing(struct db *db);
void db_begin_reading(struct db *db);
/* Fails the work in hand with an error of the caller's. */
void db_fail(struct db *db, const struct error *err);
/* The same, by kind and message. Returns false. */
bool db_refuse(struct db *db, const char *kind, const char *message);
void db_fail_storage(struct db *db, enum diagnosis diagnosis, const char *message);
/* Fails it unless SQLite's status is a success. */
bool db_check(struct db *db, int status);
void db_check_memory(struct db *db, bool ran_out);
/* Commits, durably, or after a failure rolls back and returns false with `err`. */
bool db_finish(struct db *db, struct error *err);

/* The lock that all our processes take to write. db_begin_writing() and db_finish() see to it. */
void db_lock_folder(struct db *db);
void db_unlock_folder(struct db *db);

enum { DB_WAIT_MS = 5000, DB_SHORT_WAIT_MS = 100 };
/* Pauses before another try at a lock. Returns false once the tries have taken `most_ms`. */
bool db_wait(int tries, int most_ms);
