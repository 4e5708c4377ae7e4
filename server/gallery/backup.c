#include "server/gallery/backup.h"

#include "server/gallery/files.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static void check_integrity(struct db *db)
{
    sqlite3_stmt *findings = db_query(db, "PRAGMA integrity_check(1)", SQL_NO_VALUES);
    while (db_next(db, findings))
        if (!span_is(db_text(findings, 0), "ok"))
            db_fail_storage(db, DIAGNOSIS_DAMAGED, "SQLite's integrity check fails.");
}

/* VACUUM INTO cannot start from the database itself: when that is read-only, SQLite 3.40 fails on a
 * table with both a CHECK and generated columns. So the work is done in a temporary database,
 * beside the copy since the usual disk may be full. */
static bool write_scrubbed(struct db *db, const char *path, struct error *err)
{
    char folder[PATH_MAX + 32];
    snprintf(folder, sizeof folder, "%s", path);
    sqlite3_temp_directory = sqlite3_mprintf("%s", dirname(folder));
    struct db scratch = {0};
    if (db_check(&scratch, sqlite3_open("", &scratch.handle)))
        db_copy_pages(db, &scratch);
    db_script(&scratch, "PRAGMA journal_mode = OFF");
    /* FTS5 deletes a row by adding to its index, which then has the row's terms twice. */
    db_script(&scratch, "INSERT INTO search (search) VALUES ('rebuild')");
    /* This copies rows, and so leaves behind whatever lies in free pages and between rows. */
    db_run(&scratch, "VACUUM INTO ?", SQL_VALUES(sql_text(span_of(path))));
    bool ok = db_finish(&scratch, err);
    db_close(&scratch);
    sqlite3_free(sqlite3_temp_directory);
    sqlite3_temp_directory = NULL;
    return ok;
}

static bool check_copy(const char *path, struct error *err)
{
    struct db copy;
    if (!db_open_copy(&copy, path, err))
        return false;
    check_integrity(&copy);
    bool ok = db_finish(&copy, err);
    db_close(&copy);
    return ok;
}

bool backup_write(struct db *db, const char *path, const char *name, struct error *err)
{
    check_integrity(db);
    if (!db_finish(db, err))
        return false;
    char plain[PATH_MAX + 32]; /* A name that starts with "file:" would be a URI. */
    snprintf(plain, sizeof plain, "%s%s", *path == '/' ? "" : "./", path);
    struct error cause;
    return (write_scrubbed(db, plain, &cause) && check_copy(plain, &cause)) ||
           error_set(err, ERROR_STORAGE,
                     "Cannot write %s, whose disk needs room for the database twice. %s", name,
                     cause.message);
}

/* Every connection to a database with a write-ahead log holds a lock on the file. */
static bool lock_out_others(int database, struct error *err)
{
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    return fcntl(database, F_SETLK, &whole) == 0 ||
           error_set(err, ERROR_STORAGE,
                     "The gallery is in use. Stop the server first: systemctl stop fxytd");
}

static bool exists_with_any_suffix(const char *path)
{
    char other[PATH_MAX + 16];
    for (const char *const *suffix = database_suffixes; *suffix; suffix++) {
        snprintf(other, sizeof other, "%s%s", path, *suffix);
        if (access(other, F_OK) == 0)
            return true;
    }
    return false;
}

static void choose_kept_name(struct buffer *kept, const char *folder, const char *prefix)
{
    for (time_t when = time(NULL); !kept->failed; when++) {
        char stamp[32];
        strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", gmtime_r(&when, &(struct tm){0}));
        buffer_truncate(kept, 0);
        buffer_printf(kept, "%s/%s-%s.db", folder, prefix, stamp);
        if (!exists_with_any_suffix(buffer_span(kept).data))
            return;
    }
}

/* A log belongs to its database, and would damage any other. */
static bool rename_with_log(const char *from, const char *to)
{
    char old[PATH_MAX + 16], new[PATH_MAX + 16];
    for (const char *const *suffix = database_suffixes; *suffix; suffix++) {
        snprintf(old, sizeof old, "%s%s", from, *suffix);
        snprintf(new, sizeof new, "%s%s", to, *suffix);
        if (rename(old, new) != 0 && errno != ENOENT)
            return false;
    }
    return true;
}

static bool swap_files(const char *copy, const char *path, const char *folder, struct buffer *kept,
                       struct error *err)
{
    if (exists_with_any_suffix(path))
        choose_kept_name(kept, folder, "replaced");
    if (kept->failed)
        return error_out_of_memory(err);
    give_to_folder_owner(folder, copy);
    if ((!kept->size || rename_with_log(path, kept->data)) && rename(copy, path) == 0)
        return true;
    error_set(err, ERROR_STORAGE, "Cannot replace %s: %s.", path, strerror(errno));
    if (kept->size)
        rename_with_log(kept->data, path);
    return false;
}

bool backup_install(const char *copy, const char *data_folder, struct buffer *kept,
                    struct error *err)
{
    char path[PATH_MAX];
    database_path(path, data_folder, "");
    int database = open(path, O_RDWR | O_CLOEXEC);
    if (database < 0 && errno != ENOENT)
        return error_set(err, ERROR_STORAGE, "Cannot replace %s: %s.", path, strerror(errno));
    struct db lock = {.folder = data_folder, .keeps_lock = true};
    db_lock_folder(&lock);
    bool ok = db_finish(&lock, err) && (database < 0 || lock_out_others(database, err)) &&
              swap_files(copy, path, data_folder, kept, err);
    db_close(&lock);
    if (database >= 0)
        close(database);
    return ok;
}

/* SQLite syncs the file as it commits the copy. */
static void copy_to_new_file(struct db *db, const char *path)
{
    struct db copy = {.folder = db->folder};
    struct error err;
    unlink(path); /* What a killed migration left. */
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file >= 0)
        close(file);
    give_to_folder_owner(db->folder, path);
    if (db_check(&copy, sqlite3_open_v2(path, &copy.handle, SQLITE_OPEN_READWRITE, NULL)))
        db_script(&copy, "PRAGMA journal_mode = OFF; PRAGMA synchronous = FULL");
    if (!copy.failed)
        db_copy_pages(db, &copy);
    if (!db_finish(&copy, &err))
        db_fail_storage(db, copy.diagnosis,
                        "The gallery cannot be upgraded, as its old file cannot be copied first.");
    db_close(&copy);
}

void backup_keep_version(struct db *db, int version)
{
    char partial[PATH_MAX], prefix[32];
    struct buffer kept = {0};
    snprintf(prefix, sizeof prefix, "version-%d", version);
    choose_kept_name(&kept, db->folder, prefix);
    db_check_memory(db, kept.failed);
    database_path(partial, db->folder, ".copying");
    if (!db->failed)
        copy_to_new_file(db, partial);
    if (!db->failed && (rename(partial, kept.data) != 0 || (db->has_lock && fsync(db->lock) != 0)))
        db_check(db, SQLITE_IOERR);
    if (db->failed)
        unlink(partial);
    buffer_free(&kept);
}
