/* Opening and closing the database, on sound disks and on others. */
#include "server/gallery/db.h"
#include "server/gallery/files.h"
#include "server/gallery/schema.h"
#include "server/gallery/search.h"
#include "server/request/query.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

static int on_busy(void *context, int tries)
{
    const struct db *db = context;
    return db_wait(tries, db->has_short_timeout ? DB_SHORT_WAIT_MS : DB_WAIT_MS);
}

static bool connect_to(struct db *db, const char *name, int flags)
{
    if (!db_check(db, sqlite3_open_v2(name, &db->handle, flags | SQLITE_OPEN_NOMUTEX, NULL)))
        return false;
    sqlite3_busy_handler(db->handle, on_busy, db);
    return db_check(db, search_register(db->handle));
}

static void leave_log_alone_on_close(struct db *db)
{
    sqlite3_db_config(db->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
}

static bool finish_opening(struct db *db, struct error *err)
{
    if (db_finish(db, err))
        return true;
    /* Closing would otherwise fold a write-ahead log into a database that we have refused. */
    if (db->handle && (error_is(err, ERROR_NEWER_DATABASE) || db->diagnosis == DIAGNOSIS_DAMAGED))
        leave_log_alone_on_close(db);
    db_close(db);
    return false;
}

static int skip_locking(sqlite3_file *file, int level)
{
    (void)file, (void)level;
    return SQLITE_OK;
}

/* In exclusive locking mode SQLite keeps the log's index in memory, and needs no -shm file
 * (sqlite.org/wal.html, "Use of WAL Without Shared-Memory"). A file that is open only for reading
 * cannot take that lock, so it is skipped. The "unix-none" VFS would skip it too, but closing one
 * of its files drops the locks of this process's other connection. */
static void read_log_privately(struct db *db)
{
    sqlite3_file *file = NULL;
    if (!db_check(db, sqlite3_file_control(db->handle, "main", SQLITE_FCNTL_FILE_POINTER, &file)))
        return;
    db->lockless_methods = *file->pMethods;
    db->lockless_methods.xLock = skip_locking;
    db->lockless_methods.xUnlock = skip_locking;
    file->pMethods = &db->lockless_methods;
    leave_log_alone_on_close(db);
    db_script(db, "PRAGMA locking_mode = EXCLUSIVE");
}

static void connect_without_writing(struct db *db, const char *path)
{
    struct buffer log = {0}, uri = {0};
    struct stat found;
    buffer_printf(&log, "%s-wal", path);
    bool has_log = stat(buffer_span(&log).data, &found) == 0 && found.st_size > 0;
    buffer_add_string(&uri, "file:");
    url_encode(&uri, span_of(path));
    /* "immutable" ignores the log, and so does not try to create one. */
    buffer_add_string(&uri, has_log ? "" : "?immutable=1");
    db_check_memory(db, log.failed || uri.failed);
    if (!db->failed && connect_to(db, uri.data, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI) && has_log)
        read_log_privately(db);
    schema_check(db);
    buffer_free(&log);
    buffer_free(&uri);
}

bool db_open_copy(struct db *db, const char *path, struct error *err)
{
    *db = (struct db){0};
    connect_without_writing(db, path);
    return finish_opening(db, err);
}

static void check_folder(struct db *db, const char *path, unsigned use)
{
    struct error err;
    struct stat found;
    if (use & DB_CREATE) {
        if (!folder_make(db->folder, &err))
            db_fail_storage(db, DIAGNOSIS_NO_FOLDER, err.message);
    } else if (stat(path, &found) != 0) {
        if (errno == ENOENT || errno == ENOTDIR)
            db_fail_storage(db, DIAGNOSIS_NO_GALLERY, "There is no gallery here.");
    } else if (found.st_size == 0) {
        db_fail_storage(db, DIAGNOSIS_NO_GALLERY, "The file is empty, and holds no gallery.");
    }
}

static void connect_as_usual(struct db *db, const char *path, unsigned use)
{
    if (!connect_to(db, path, SQLITE_OPEN_READWRITE | (use & DB_CREATE ? SQLITE_OPEN_CREATE : 0)))
        return;
    /* Before the first read: the files that root's SQLite then makes get the database's owner. */
    for (const char *const *suffix = database_suffixes; *suffix; suffix++)
        give_to_folder_owner(db->folder, database_path((char[PATH_MAX]){0}, db->folder, *suffix));
    /* SQLite settles for reading a file that it may not write, and never tries again. */
    db->is_read_only =
        sqlite3_db_readonly(db->handle, "main") == 1 || database_check_access(db->folder) != 0;
    if (db->is_read_only && use & DB_WRITE)
        db_fail_storage(db, diagnose(SQLITE_READONLY, db->folder),
                        "The gallery's storage cannot be written.");
    schema_update(db, use);
}

static bool is_unwritable(enum diagnosis diagnosis)
{
    return diagnosis == DIAGNOSIS_DISK_FULL || diagnosis == DIAGNOSIS_DISK_READ_ONLY ||
           diagnosis == DIAGNOSIS_OWNERSHIP || diagnosis == DIAGNOSIS_UNKNOWN;
}

bool db_open(struct db *db, const char *data_folder, unsigned use, struct error *err)
{
    char path[PATH_MAX];
    database_path(path, data_folder, "");
    *db = (struct db){.folder = data_folder};
    check_folder(db, path, use);
    if (!db->failed)
        connect_as_usual(db, path, use);
    if (finish_opening(db, err))
        return true;
    enum diagnosis first = db->diagnosis;
    if (use & DB_WRITE || !is_unwritable(first))
        return false;

    /* Even a reader usually writes: it makes the log and its index. One that cannot takes none of
     * SQLite's locks, so it keeps our writers out for as long as it is open. */
    *db = (struct db){.folder = data_folder, .is_read_only = true};
    db_lock_folder(db);
    db->keeps_lock = true;
    connect_without_writing(db, path);
    schema_update_privately(db);
    struct error second;
    if (finish_opening(db, &second))
        return true;
    if (is_unwritable(db->diagnosis) || db->diagnosis == DIAGNOSIS_NO_GALLERY)
        db->diagnosis = first;
    else
        *err = second;
    return false;
}

bool db_was_replaced(const struct db *db)
{
    int moved = 0;
    sqlite3_file_control(db->handle, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
    return moved;
}

void db_close(struct db *db)
{
    sqlite3_close(db->handle);
    db_unlock_folder(db);
    *db = (struct db){.folder = db->folder, .diagnosis = db->diagnosis};
}
