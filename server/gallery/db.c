#include "server/gallery/db.h"

#include "server/gallery/schema.h"
#include "server/gallery/search.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>

enum { BUSY_TRIES = 5000, RETRY_AFTER_S = 30 };

void db_fail(struct db *db, const struct error *err)
{
    if (!db->failed)
        db->error = *err;
    db->failed = true;
}

void db_check_memory(struct db *db, bool ran_out)
{
    struct error err;
    if (ran_out && !error_out_of_memory(&err))
        db_fail(db, &err);
}

static bool check(struct db *db, int status)
{
    if (status == SQLITE_OK || status == SQLITE_ROW || status == SQLITE_DONE)
        return true;
    struct error err;
    error_set(&err, ERROR_STORAGE, "The gallery's storage failed: %s.", sqlite3_errmsg(db->handle));
    if (status == SQLITE_IOERR || status == SQLITE_CANTOPEN)
        error_hint(&err, "The disk may be full or read-only.");
    err.retry_after_s = RETRY_AFTER_S;
    db_fail(db, &err);
    return false;
}

/* SQLite's own handler backs off to 100 ms, and would miss the gaps that an import leaves. */
static int on_busy(void *context, int tries)
{
    (void)context;
    sqlite3_sleep(1);
    return tries < BUSY_TRIES;
}

bool db_open(struct db *db, const char *data_folder, struct error *err)
{
    char path[PATH_MAX];
    /* A leading "./" keeps a folder called "file:…" from being read as a URI. */
    snprintf(path, sizeof path, "%s%s/gallery.db", *data_folder == '/' ? "" : "./", data_folder);
    if (!folder_make(data_folder, err)) {
        err->retry_after_s = RETRY_AFTER_S;
        return false;
    }
    if (check(db, sqlite3_open_v2(path, &db->handle,
                                  SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX,
                                  NULL))) {
        sqlite3_busy_handler(db->handle, on_busy, NULL);
        check(db, search_register(db->handle));
        schema_update(db);
    }
    if (db_finish(db, err))
        return true;
    /* Closing would otherwise fold a write-ahead log into a database that we have refused. */
    if (db->handle)
        sqlite3_db_config(db->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE,
                          error_is(err, ERROR_NEWER_DATABASE), NULL);
    db_close(db);
    return false;
}

void db_close(struct db *db)
{
    sqlite3_close(db->handle);
    *db = (struct db){0};
}

void db_bind_text(struct db *db, sqlite3_stmt *statement, int index, struct span text)
{
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): SQLite's own constant. */
    check(db, sqlite3_bind_text64(statement, index, text.data ? text.data : "", text.size,
                                  SQLITE_TRANSIENT, SQLITE_UTF8));
}

static sqlite3_stmt *prepare(struct db *db, const char *sql, const char *types, va_list values)
{
    sqlite3_stmt *statement = NULL;
    if (db->failed || !check(db, sqlite3_prepare_v2(db->handle, sql, -1, &statement, NULL)))
        return NULL;
    /* A statement that is put together from pieces need not use its last values. */
    for (int index = 1; types[index - 1] && index <= sqlite3_bind_parameter_count(statement);
         index++)
        if (types[index - 1] == 't')
            db_bind_text(db, statement, index, va_arg(values, struct span));
        else
            check(db, sqlite3_bind_int64(statement, index, va_arg(values, int64_t)));
    return statement;
}

sqlite3_stmt *db_query(struct db *db, const char *sql, const char *types, ...)
{
    va_list values;
    va_start(values, types);
    sqlite3_stmt *statement = prepare(db, sql, types, values);
    va_end(values);
    return statement;
}

bool db_next(struct db *db, sqlite3_stmt *statement)
{
    int status = statement && !db->failed ? sqlite3_step(statement) : SQLITE_DONE;
    if (status == SQLITE_ROW)
        return true;
    check(db, status);
    sqlite3_finalize(statement);
    return false;
}

int64_t db_run(struct db *db, const char *sql, const char *types, ...)
{
    va_list values;
    va_start(values, types);
    sqlite3_stmt *statement = prepare(db, sql, types, values);
    va_end(values);
    int64_t value = 0;
    while (db_next(db, statement))
        value = sqlite3_column_int64(statement, 0);
    return value;
}

void db_script(struct db *db, const char *sql)
{
    if (!db->failed)
        check(db, sqlite3_exec(db->handle, sql, NULL, NULL, NULL));
}

struct span db_text(sqlite3_stmt *statement, int column)
{
    const char *text = (const char *)sqlite3_column_text(statement, column);
    return (struct span){text, (size_t)sqlite3_column_bytes(statement, column)};
}

void db_begin_writing(struct db *db)
{
    db_script(db, "BEGIN IMMEDIATE");
}

void db_begin_reading(struct db *db)
{
    db_script(db, "BEGIN");
}

bool db_finish(struct db *db, struct error *err)
{
    if (db->handle && !sqlite3_get_autocommit(db->handle))
        db_script(db, "COMMIT");
    if (!db->failed)
        return true;
    if (db->handle && !sqlite3_get_autocommit(db->handle))
        sqlite3_exec(db->handle, "ROLLBACK", NULL, NULL, NULL);
    *err = db->error;
    db->failed = false;
    return false;
}
