/* Why the gallery's storage failed, in words for a visitor and for the host. */
#pragma once

#include "core/base/error.h"

#include <sqlite3.h>

enum diagnosis {
    DIAGNOSIS_NONE, /* The storage is not at fault. */
    DIAGNOSIS_DISK_FULL,
    DIAGNOSIS_DISK_READ_ONLY,
    DIAGNOSIS_OWNERSHIP,
    DIAGNOSIS_LOCKED,
    DIAGNOSIS_DAMAGED,
    DIAGNOSIS_FOREIGN,
    DIAGNOSIS_NO_GALLERY,
    DIAGNOSIS_NO_FOLDER,
    DIAGNOSIS_REPLACED,
    DIAGNOSIS_UNKNOWN,
};

/* SQLite gives one status for several causes, so this also looks at the folder, unless NULL. */
enum diagnosis diagnose(int sqlite_status, const char *folder);

/* Sets a `storage` error that anybody may see: it names no path. */
void diagnosis_set_error(enum diagnosis diagnosis, const char *message, struct error *err);
/* Adds what the host needs: the path, the error, its cause and the cure. */
void diagnosis_explain(struct buffer *out, enum diagnosis diagnosis, const char *folder,
                       const struct error *err);
/* Logs that once, and counts it. Does nothing for DIAGNOSIS_NONE. */
void diagnosis_report(enum diagnosis diagnosis, const char *folder, const struct error *err);
