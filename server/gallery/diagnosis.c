#include "server/gallery/diagnosis.h"

#include "server/base/faults.h"
#include "server/base/folder.h"
#include "server/gallery/files.h"

#include <errno.h>
#include <sys/statvfs.h>

enum {
    RETRY_AFTER_S = 30,
    LEAST_FREE_BYTES = 64 << 10, /* The log's index and a first few pages. */
};

static const struct {
    const char *cause, *cure;
} texts[] = {
    [DIAGNOSIS_DISK_FULL] = {"The disk is full.", "Free some space; cache/ may be emptied."},
    [DIAGNOSIS_DISK_READ_ONLY] = {"The disk is read-only.",
                                  "Mount it for writing, or give another --data-dir."},
    [DIAGNOSIS_OWNERSHIP] = {"The ownership or the permissions of its files are wrong.",
                             "Make the server's user the owner of the folder and of gallery.db* "
                             "(chown), with the right to write them. No restart is needed."},
    [DIAGNOSIS_LOCKED] = {"Another program has kept it locked for 5 seconds.",
                          "Let that one finish, or end it."},
    [DIAGNOSIS_DAMAGED] = {"The database is damaged.",
                           "Stop the server and run `fxytd gallery restore` with a backup."},
    [DIAGNOSIS_FOREIGN] = {"It was left untouched.", "Move it away, or give another --data-dir."},
    [DIAGNOSIS_NO_GALLERY] = {"Only `fxytd serve` and `fxytd gallery import` start one.",
                              "Check --data-dir."},
    [DIAGNOSIS_NO_FOLDER] = {"There is nowhere to keep the gallery.",
                             "Make the folder, or give another --data-dir."},
    [DIAGNOSIS_REPLACED] =
        {"What is there now is used, or else a new gallery.",
         "To put a backup in its place, stop the server and run `fxytd gallery restore`."},
    [DIAGNOSIS_UNKNOWN] = {"The disk may be full or failing.",
                           "Check its space, quotas and the kernel's log."},
};

static bool is_full(const char *folder)
{
    struct statvfs disk;
    return statvfs(folder, &disk) == 0 &&
           ((disk.f_blocks && disk.f_bavail * disk.f_frsize < LEAST_FREE_BYTES) ||
            (disk.f_files && !disk.f_favail));
}

enum diagnosis diagnose(int sqlite_status, const char *folder)
{
    if (sqlite_status == SQLITE_CORRUPT || sqlite_status == SQLITE_NOTADB)
        return DIAGNOSIS_DAMAGED;
    if (sqlite_status == SQLITE_BUSY)
        return DIAGNOSIS_LOCKED;
    if (sqlite_status == SQLITE_FULL)
        return DIAGNOSIS_DISK_FULL;
    if (!folder)
        return DIAGNOSIS_UNKNOWN;
    int refusal = database_check_access(folder);
    if (refusal == EROFS)
        return DIAGNOSIS_DISK_READ_ONLY;
    if (refusal == EACCES || refusal == EPERM)
        return DIAGNOSIS_OWNERSHIP;
    return is_full(folder) ? DIAGNOSIS_DISK_FULL : DIAGNOSIS_UNKNOWN;
}

void diagnosis_set_error(enum diagnosis diagnosis, const char *message, struct error *err)
{
    error_set(err, ERROR_STORAGE, "%s", message);
    error_hint(err, "%s", texts[diagnosis].cause);
    err->retry_after_s = RETRY_AFTER_S;
}

void diagnosis_explain(struct buffer *out, enum diagnosis diagnosis, const char *folder,
                       const struct error *err)
{
    if (diagnosis == DIAGNOSIS_NONE)
        buffer_add_string(out, err->message);
    else
        buffer_printf(out, "%s/" DATABASE_NAME ": %s %s %s", folder, err->message,
                      texts[diagnosis].cause, texts[diagnosis].cure);
}

void diagnosis_report(enum diagnosis diagnosis, const char *folder, const struct error *err)
{
    if (diagnosis == DIAGNOSIS_NONE)
        return;
    bool is_damage = diagnosis == DIAGNOSIS_DAMAGED || diagnosis == DIAGNOSIS_FOREIGN;
    struct buffer text = {0};
    diagnosis_explain(&text, diagnosis, folder, err);
    fault_report(is_damage ? FAULT_DAMAGED_DATABASE : FAULT_GALLERY_STORAGE, (int)diagnosis, "%s",
                 buffer_span(&text).data);
    buffer_free(&text);
}
