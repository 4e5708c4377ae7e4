/* What the actions of `fxytd gallery` share. */
#pragma once

#include "server/cli/cli.h"
#include "server/gallery/db.h"

#define PACKAGED_FOLDER "/var/lib/fxytd"

struct call {
    struct settings settings;
    bool has_default_folder; /* Neither a flag nor a variable named one. */
    struct db db;
    struct error error; /* Set by an action that returns false. */
    bool had_bad_lines;
};

/* Opens the database unless it is open. `use` is as for db_open(). */
bool call_open(struct call *call, unsigned use);

bool gallery_import(struct call *call, const char *path);
bool gallery_export(struct call *call, const char *path);
bool gallery_back_up(struct call *call, const char *path);
bool gallery_restore(struct call *call, const char *path);
