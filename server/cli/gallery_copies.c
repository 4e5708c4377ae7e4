/* fxytd gallery export, backup and restore */
#include "server/cli/gallery.h"
#include "server/cli/output_file.h"
#include "server/gallery/backup.h"
#include "server/gallery/export.h"
#include "server/gallery/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool check_not_database(struct gallery_command *command, const char *path)
{
    struct stat target, own;
    if (stat(path, &target) != 0)
        return true;
    for (const char *const *suffix = database_suffixes; *suffix; suffix++)
        if (stat(database_path((char[PATH_MAX]){0}, command->db.folder, *suffix), &own) == 0 &&
            own.st_dev == target.st_dev && own.st_ino == target.st_ino)
            return error_set(&command->error, ERROR_STORAGE, "%s is the gallery's database.", path);
    return true;
}

bool gallery_export(struct gallery_command *command, const char *path)
{
    struct output_file file = {0};
    path = path ? path : "-";
    bool ok = gallery_command_open(command, DB_READ) && check_not_database(command, path) &&
              output_replace(&file, path, &command->error);
    if (ok) {
        db_begin_reading(&command->db);
        export_gallery(&command->db, file.stream);
        bool written = output_sync(&file, &command->error); /* Before errno can change. */
        ok = db_finish(&command->db, &command->error) && written &&
             output_commit(&file, &command->error);
    }
    output_close(&file);
    return ok;
}

bool gallery_back_up(struct gallery_command *command, const char *path)
{
    struct output_file file = {0};
    bool ok = gallery_command_open(command, DB_READ) &&
              output_create(&file, path, &command->error) &&
              backup_write(&command->db, file.partial, path, &command->error) &&
              output_commit(&file, &command->error);
    output_close(&file);
    return ok;
}

/* As root on a packaged install, the default folder is not the server's. */
static bool check_destination(struct gallery_command *command, const char *database)
{
    return !command->has_default_folder || access(database, F_OK) == 0 ||
           error_set(&command->error, ERROR_STORAGE,
                     "There is no gallery in %s, the default folder. Name the folder with "
                     "--data-dir; the packaged server's is " PACKAGED_FOLDER ".",
                     command->settings.data_folder);
}

static bool refuse_backup(struct gallery_command *command, const char *path)
{
    struct error cause = command->error;
    return error_set(&command->error, ERROR_STORAGE,
                     "%s is not a sound backup; nothing was changed. %s", path, cause.message);
}

/* Writes a checked copy of the backup into the data folder, under a partial name. */
static bool stage_backup(struct gallery_command *command, const char *path,
                         struct output_file *file)
{
    char source[PATH_MAX], staged[PATH_MAX];
    if (!realpath(path, source) || access(source, R_OK) != 0)
        return error_set(&command->error, ERROR_STORAGE, "Cannot read %s: %s.", path,
                         strerror(errno));
    struct db backup;
    if (!db_open_copy(&backup, source, &command->error))
        return refuse_backup(command, path);
    const char *folder = command->settings.data_folder;
    bool ok = folder_make(folder, &command->error) &&
              output_create(file, database_path(staged, folder, ".restored"), &command->error) &&
              backup_write(&backup, file->partial, staged, &command->error) &&
              output_sync(file, &command->error);
    db_close(&backup);
    return backup.diagnosis == DIAGNOSIS_NONE ? ok : refuse_backup(command, path);
}

bool gallery_restore(struct gallery_command *command, const char *path)
{
    const char *folder = command->settings.data_folder;
    struct output_file file = {0};
    struct buffer kept = {0};
    bool ok = check_destination(command, database_path((char[PATH_MAX]){0}, folder, "")) &&
              stage_backup(command, path, &file) &&
              backup_install(file.partial, folder, &kept, &command->error) &&
              output_sync_folder(&file, &command->error);
    if (ok)
        printf("Restored the gallery in %s.\n", folder);
    if (ok && kept.size)
        printf("The one that it replaces is kept as %s.\n", kept.data);
    output_close(&file);
    buffer_free(&kept);
    return ok;
}
