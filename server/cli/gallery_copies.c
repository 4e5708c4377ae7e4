/* fxytd gallery export, backup and restore */
#include "server/cli/gallery.h"
#include "server/cli/output_file.h"
#include "server/gallery/backup.h"
#include "server/gallery/files.h"
#include "server/gallery/transfer.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool check_not_database(struct call *call, const char *path)
{
    struct stat target, own;
    if (stat(path, &target) != 0)
        return true;
    for (const char *const *suffix = database_suffixes; *suffix; suffix++)
        if (stat(database_path((char[PATH_MAX]){0}, call->db.folder, *suffix), &own) == 0 &&
            own.st_dev == target.st_dev && own.st_ino == target.st_ino)
            return error_set(&call->error, ERROR_STORAGE, "%s is the gallery's database.", path);
    return true;
}

bool gallery_export(struct call *call, const char *path)
{
    struct output_file file = {0};
    path = path ? path : "-";
    bool ok = call_open(call, DB_READ) && check_not_database(call, path) &&
              output_replace(&file, path, &call->error);
    if (ok) {
        db_begin_reading(&call->db);
        transfer_export(&call->db, file.stream);
        bool written = output_sync(&file, &call->error); /* Before errno can change. */
        ok = db_finish(&call->db, &call->error) && written && output_commit(&file, &call->error);
    }
    output_close(&file);
    return ok;
}

bool gallery_back_up(struct call *call, const char *path)
{
    struct output_file file = {0};
    bool ok = call_open(call, DB_READ) && output_create(&file, path, &call->error) &&
              backup_write(&call->db, file.partial, path, &call->error) &&
              output_commit(&file, &call->error);
    output_close(&file);
    return ok;
}

/* As root on a packaged install, the default folder is not the server's. */
static bool check_destination(struct call *call, const char *database)
{
    return !call->has_default_folder || access(database, F_OK) == 0 ||
           error_set(&call->error, ERROR_STORAGE,
                     "There is no gallery in %s, the default folder. Name the folder with "
                     "--data-dir; the packaged server's is " PACKAGED_FOLDER ".",
                     call->settings.data_folder);
}

static bool refuse_backup(struct call *call, const char *path)
{
    struct error cause = call->error;
    return error_set(&call->error, ERROR_STORAGE,
                     "%s is not a sound backup; nothing was changed. %s", path, cause.message);
}

/* Writes a checked copy of the backup into the data folder, under a partial name. */
static bool stage_backup(struct call *call, const char *path, struct output_file *file)
{
    char source[PATH_MAX], staged[PATH_MAX];
    if (!realpath(path, source) || access(source, R_OK) != 0)
        return error_set(&call->error, ERROR_STORAGE, "Cannot read %s: %s.", path, strerror(errno));
    struct db backup;
    if (!db_open_copy(&backup, source, &call->error))
        return refuse_backup(call, path);
    const char *folder = call->settings.data_folder;
    bool ok = folder_make(folder, &call->error) &&
              output_create(file, database_path(staged, folder, ".restored"), &call->error) &&
              backup_write(&backup, file->partial, staged, &call->error) &&
              output_sync(file, &call->error);
    db_close(&backup);
    return backup.diagnosis == DIAGNOSIS_NONE ? ok : refuse_backup(call, path);
}

bool gallery_restore(struct call *call, const char *path)
{
    const char *folder = call->settings.data_folder;
    struct output_file file = {0};
    struct buffer kept = {0};
    bool ok = check_destination(call, database_path((char[PATH_MAX]){0}, folder, "")) &&
              stage_backup(call, path, &file) &&
              backup_install(file.partial, folder, &kept, &call->error) &&
              output_sync_folder(&file, &call->error);
    if (ok)
        printf("Restored the gallery in %s.\n", folder);
    if (ok && kept.size)
        printf("The one that it replaces is kept as %s.\n", kept.data);
    output_close(&file);
    buffer_free(&kept);
    return ok;
}
