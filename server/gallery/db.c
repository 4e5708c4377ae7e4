#include "server/gallery/db.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

void db_fail(struct db *db, const struct error *err)
{
    if (db->failed)
        return;
    db->error = *err;
    db->diagnosis = DIAGNOSIS_NONE;
    db->failed = true;
}

bool db_refuse(struct db *db, const char *kind, const char *message)
{
    struct error err;
    error_set(&err, kind, "%s", message);
    db_fail(db, &err);
    return false;
}

void db_fail_storage(struct db *db, enum diagnosis diagnosis, const char *message)
{
    if (db->failed)
        return;
    diagnosis_set_error(diagnosis, message, &db->error);
    db->diagnosis = diagnosis;
    db->failed = true;
}

void db_check_memory(struct db *db, bool ran_out)
{
    if (!ran_out)
        return;
    struct error err;
    error_out_of_memory(&err);
    db_fail(db, &err);
}

bool db_check(struct db *db, int status)
{
    if (status == SQLITE_OK || status == SQLITE_ROW || status == SQLITE_DONE)
        return true;
    db_check_memory(db, status == SQLITE_NOMEM);
    char message[ERROR_MAX_TEXT];
    snprintf(message, sizeof message, "The gallery's storage failed: %s.",
             sqlite3_errmsg(db->handle));
    db_fail_storage(db, diagnose(status, db->folder), message);
    return false;
}

/* SQLite's own handler backs off to 100 ms, and would miss the gaps that an import leaves. */
bool db_wait(int tries, int most_ms)
{
    sqlite3_sleep(1);
    return tries < most_ms;
}

/* SQLite lets one connection checkpoint while another writes, and before 3.51.3 that can corrupt
 * the database (sqlite.org/wal.html, "The WAL-Reset Bug"). Checkpoints happen within a commit, so a
 * lock around whole transactions rules it out. The one at closing needs none: SQLite makes it only
 * when no other connection is left. The lock is on the folder because that takes no space and no
 * right to write. */
void db_lock_folder(struct db *db)
{
    if (db->failed || db->has_lock)
        return;
    /* Where a folder cannot be locked at all, SQLite's own locks still hold. */
    db->lock = open(db->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    db->has_lock = db->lock >= 0;
    for (int tries = 0; db->has_lock && flock(db->lock, LOCK_EX | LOCK_NB) != 0; tries++) {
        if (errno != EWOULDBLOCK)
            return;
        if (!db_wait(tries, DB_WAIT_MS)) {
            db_fail_storage(db, DIAGNOSIS_LOCKED, "The gallery's storage is busy.");
            return;
        }
    }
}

void db_unlock_folder(struct db *db)
{
    if (db->has_lock)
        close(db->lock);
    db->has_lock = false;
}

static int bind_value(sqlite3_stmt *statement, int index, struct sql_value value)
{
    if (!value.is_text)
        return sqlite3_bind_int64(statement, index, value.integer);
    /* SQLite would take a null pointer for NULL, and not for an empty text. */
    const char *text = value.text.data ? value.text.data : "";
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): SQLite's own constant. */
    sqlite3_destructor_type make_a_copy = SQLITE_TRANSIENT;
    return sqlite3_bind_text64(statement, index, text, value.text.size, make_a_copy, SQLITE_UTF8);
}

sqlite3_stmt *db_query(struct db *db, const char *sql, struct sql_values values)
{
    sqlite3_stmt *statement = NULL;
    if (db->failed || !db_check(db, sqlite3_prepare_v2(db->handle, sql, -1, &statement, NULL)))
        return NULL;
    assert(values.count == sqlite3_bind_parameter_count(statement));
    for (int i = 0; i < values.count; i++)
        db_check(db, bind_value(statement, i + 1, values.at[i]));
    return statement;
}

bool db_next(struct db *db, sqlite3_stmt *statement)
{
    int status = statement && !db->failed ? sqlite3_step(statement) : SQLITE_DONE;
    if (status == SQLITE_ROW)
        return true;
    db_check(db, status);
    sqlite3_finalize(statement);
    return false;
}

int64_t db_run(struct db *db, const char *sql, struct sql_values values)
{
    sqlite3_stmt *statement = db_query(db, sql, values);
    int64_t value = 0;
    while (db_next(db, statement))
        value = sqlite3_column_int64(statement, 0);
    return value;
}

void db_script(struct db *db, const char *sql)
{
    if (!db->failed)
        db_check(db, sqlite3_exec(db->handle, sql, NULL, NULL, NULL));
}

struct span db_text(sqlite3_stmt *statement, int column)
{
    const char *text = (const char *)sqlite3_column_text(statement, column);
    return (struct span){text, (size_t)sqlite3_column_bytes(statement, column)};
}

void db_copy_pages(struct db *from, struct db *to)
{
    sqlite3_backup *backup = sqlite3_backup_init(to->handle, "main", from->handle, "main");
    db_check_memory(to, !backup);
    int status = backup ? sqlite3_backup_step(backup, -1) : SQLITE_OK;
    sqlite3_backup_finish(backup);
    db_check(to, status);
}

void db_begin_writing(struct db *db)
{
    db_lock_folder(db);
    if (!db->failed && db_was_replaced(db)) /* A restore had the lock before us. */
        db_fail_storage(db, DIAGNOSIS_LOCKED, "The gallery was replaced just now.");
    db_script(db, "BEGIN IMMEDIATE");
}

void db_begin_reading(struct db *db)
{
    db_script(db, "BEGIN");
}

/* A long read, such as a backup's, prevents this. Later commits then overwrite the log. */
static void erase_log(struct db *db)
{
    db->has_short_timeout = true;
    sqlite3_wal_checkpoint_v2(db->handle, "main", SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL);
    db->has_short_timeout = false;
}

bool db_finish(struct db *db, struct error *err)
{
    if (db->handle && !sqlite3_get_autocommit(db->handle))
        db_script(db, "COMMIT");
    if (db->handle && !sqlite3_get_autocommit(db->handle))
        sqlite3_exec(db->handle, "ROLLBACK", NULL, NULL, NULL);
    bool ok = !db->failed;
    if (ok && db->erases_log)
        erase_log(db);
    if (!db->keeps_lock)
        db_unlock_folder(db);
    if (ok)
        db->diagnosis = DIAGNOSIS_NONE;
    else
        *err = db->error;
    db->failed = db->erases_log = false;
    return ok;
}
