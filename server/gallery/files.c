#include "server/gallery/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

const char *const database_suffixes[] = {"", "-wal", "-shm", "-journal", NULL};

const char *database_path(char path[PATH_MAX], const char *folder, const char *suffix)
{
    snprintf(path, PATH_MAX, "%s%s/" DATABASE_NAME "%s", *folder == '/' ? "" : "./", folder,
             suffix);
    return path;
}

int database_check_access(const char *folder)
{
    if (access(folder, W_OK | X_OK) != 0)
        return errno;
    char path[PATH_MAX];
    for (const char *const *suffix = database_suffixes; *suffix; suffix++)
        if (access(database_path(path, folder, *suffix), R_OK | W_OK) != 0 && errno != ENOENT)
            return errno;
    return 0;
}

/* Becoming that user instead would not do: under systemd's DynamicUser the folder lies in
 * /var/lib/private, which only root may enter from outside the service. */
void give_to_folder_owner(const char *folder, const char *path)
{
    struct stat owner, found;
    if (geteuid() != 0 || stat(folder, &owner) != 0 || owner.st_uid == 0)
        return;
    /* Closing any other kind of descriptor would drop SQLite's locks on the file. */
    int file = open(path, O_PATH | O_NOFOLLOW | O_CLOEXEC);
    if (file < 0)
        return;
    /* That user could have put a link to any of root's files here. */
    if (fstat(file, &found) == 0 && S_ISREG(found.st_mode) && found.st_nlink == 1 &&
        found.st_uid == 0) {
        /* A disk that refuses this is read-only or has no owners, and then nothing needs it. */
        int status = fchownat(file, "", owner.st_uid, owner.st_gid, AT_EMPTY_PATH);
        (void)status;
    }
    close(file);
}
