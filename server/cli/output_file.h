/* A file that gets its name only once it is whole and synced, and that only its owner may read.
 * There may be one at a time. */
#pragma once

#include "core/base/error.h"

#include <limits.h>
#include <stdio.h>

struct output_file {
    FILE *stream;
    char path[PATH_MAX];
    char partial[PATH_MAX + 16]; /* Its name meanwhile. Empty for a pipe or a device. */
    bool replaces;
    bool must_copy_in_place; /* Its folder is not ours, so it is made elsewhere and copied in when
                                whole. */
};

/* Starts a file at a path where there is none. After either of these, call output_close(). */
bool output_create(struct output_file *file, const char *path, struct error *err);
/* Starts one that will replace any file at `path`, or the one that a symbolic link there leads to.
 * What cannot be replaced is written as it is: a pipe, a device, or standard output for "-". */
bool output_replace(struct output_file *file, const char *path, struct error *err);

/* Puts all that was written on the disk, still under the partial name. */
bool output_sync(struct output_file *file, struct error *err);
/* That, and then gives it its name. */
bool output_commit(struct output_file *file, struct error *err);
/* Syncs the folder, which makes a new name last. */
bool output_sync_folder(const struct output_file *file, struct error *err);
/* Deletes whatever still has the partial name. */
void output_close(struct output_file *file);
