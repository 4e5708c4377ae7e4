#include "server/cli/output_file.h"

#include "server/base/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <linux/magic.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

enum { MAX_LINKS = 40 };

static const char *volatile unfinished;

static void delete_and_end(int number)
{
    if (unfinished)
        unlink(unfinished);
    signal(number, SIG_DFL);
    raise(number);
}

static void delete_if_interrupted(const char *path)
{
    static const int endings[] = {SIGHUP, SIGINT, SIGTERM};
    unfinished = path;
    for (int i = 0; i < COUNT_OF(endings); i++)
        if (signal(endings[i], delete_and_end) == SIG_IGN) /* As under nohup. */
            signal(endings[i], SIG_IGN);
}

static bool fail(const struct output_file *file, int cause, struct error *err)
{
    return error_set(err, ERROR_STORAGE, "Cannot write %s: %s.", file->path, strerror(cause));
}

static const char *folder_of(char copy[PATH_MAX], const char *path)
{
    snprintf(copy, PATH_MAX, "%s", path);
    return dirname(copy);
}

static bool set_path(struct output_file *file, const char *path, struct error *err)
{
    *file = (struct output_file){0};
    return snprintf(file->path, sizeof file->path, "%s", path) < (int)sizeof file->path ||
           fail(file, ENAMETOOLONG, err);
}

static bool open_partial(struct output_file *file, const char *beside, struct error *err)
{
    snprintf(file->partial, sizeof file->partial, "%s.partial-XXXXXX", beside);
    int descriptor = mkostemp(file->partial, O_CLOEXEC);
    if (descriptor < 0) {
        *file->partial = '\0';
        return fail(file, errno, err);
    }
    delete_if_interrupted(file->partial);
    file->stream = fdopen(descriptor, "w");
    if (file->stream)
        return true;
    close(descriptor);
    return error_out_of_memory(err);
}

bool output_create(struct output_file *file, const char *path, struct error *err)
{
    if (!set_path(file, path, err))
        return false;
    return lstat(path, &(struct stat){0}) == 0 ? fail(file, EEXIST, err)
                                               : open_partial(file, path, err);
}

/* Follows symbolic links, even to a file that does not exist yet. Returns false at one that does
 * not lead to a name, such as /dev/fd/3, which stands for an open file. */
static bool follow_links(char path[PATH_MAX])
{
    for (int links = 0; links < MAX_LINKS; links++) {
        char target[PATH_MAX] = "", copy[PATH_MAX];
        if (readlink(path, target, sizeof target - 1) < 0)
            return true;
        const char *folder = folder_of(copy, path);
        struct statfs disk;
        if (statfs(folder, &disk) == 0 && disk.f_type == PROC_SUPER_MAGIC)
            return false;
        int size = *target == '/' ? snprintf(path, PATH_MAX, "%s", target)
                                  : snprintf(path, PATH_MAX, "%s/%s", folder, target);
        if (size >= PATH_MAX)
            return false;
    }
    return false;
}

static bool is_standard_output(const struct stat *file)
{
    struct stat out;
    return fstat(STDOUT_FILENO, &out) == 0 && out.st_dev == file->st_dev &&
           out.st_ino == file->st_ino;
}

bool output_replace(struct output_file *file, const char *path, struct error *err)
{
    if (strcmp(path, "-") == 0) {
        *file = (struct output_file){stdout, .path = "standard output"};
        return true;
    }
    if (!set_path(file, path, err))
        return false;
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (!follow_links(file->path) || (exists && !S_ISREG(old.st_mode))) {
        set_path(file, path, err);
        /* A socket, as systemd gives for standard output, cannot be opened again. */
        file->stream = exists && is_standard_output(&old) ? stdout : fopen(path, "ae");
        return file->stream || fail(file, errno, err);
    }
    file->replaces = true;
    file->must_copy_in_place =
        exists && access(folder_of((char[PATH_MAX]){0}, file->path), W_OK) != 0;
    if (!open_partial(file, file->must_copy_in_place ? P_tmpdir "/fxytd" : file->path, err))
        return false;
    /* Its owner could not read it any more if root's run took it over. */
    bool needs_owner = exists && geteuid() == 0 && old.st_uid != 0;
    return !needs_owner || fchown(fileno(file->stream), old.st_uid, old.st_gid) == 0 ||
           fail(file, errno, err);
}

bool output_sync(struct output_file *file, struct error *err)
{
    return (fflush(file->stream) == 0 && !ferror(file->stream) &&
            (!*file->partial || fsync(fileno(file->stream)) == 0)) ||
           fail(file, errno, err);
}

static bool copy_in_place(const struct output_file *file)
{
    int target = open(file->path, O_WRONLY | O_TRUNC | O_CLOEXEC);
    if (target < 0)
        return false;
    fchmod(target, 0600); /* If it is ours to change. */
    off_t offset = 0;
    ssize_t copied;
    do
        copied = sendfile(target, fileno(file->stream), &offset, INT_MAX);
    while (copied > 0);
    bool whole = copied == 0 && fsync(target) == 0;
    return close(target) == 0 && whole;
}

static bool give_name(const struct output_file *file)
{
    if (file->must_copy_in_place)
        return copy_in_place(file);
    /* rename() onto a bind-mounted file, as in a container, always gives EBUSY. */
    if (file->replaces)
        return rename(file->partial, file->path) == 0 || (errno == EBUSY && copy_in_place(file));
    if (renameat2(AT_FDCWD, file->partial, AT_FDCWD, file->path, RENAME_NOREPLACE) == 0)
        return true;
    /* Network file systems lack that flag. The name was free when we began. */
    return (errno == EINVAL || errno == ENOSYS) && rename(file->partial, file->path) == 0;
}

bool output_commit(struct output_file *file, struct error *err)
{
    if (!output_sync(file, err))
        return false;
    if (!*file->partial)
        return true;
    return give_name(file) ? output_sync_folder(file, err) : fail(file, errno, err);
}

bool output_sync_folder(const struct output_file *file, struct error *err)
{
    int folder = open(folder_of((char[PATH_MAX]){0}, file->path), O_RDONLY | O_CLOEXEC);
    /* A folder that may be written but not read is synced with the rest of its disk. */
    int status = folder < 0 ? syncfs(fileno(file->stream)) : fsync(folder);
    bool ok = status == 0 || errno == EINVAL || fail(file, errno, err);
    if (folder >= 0)
        close(folder);
    return ok;
}

void output_close(struct output_file *file)
{
    if (file->stream && file->stream != stdout)
        fclose(file->stream);
    if (*file->partial)
        unlink(file->partial);
    unfinished = NULL;
}
