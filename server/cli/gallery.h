/* What the actions of `fxytd gallery` share. */
#pragma once

#include "server/cli/cli.h"
#include "server/gallery/moderation.h"

#define PACKAGED_FOLDER "/var/lib/fxytd"

struct gallery_command {
    struct settings settings;
    bool has_default_folder; /* Neither a flag nor a variable named one. */
    struct db db;
    struct error error;   /* Set by an action that returns false. */
    struct action action; /* For a verdict: all its operands are undone together. */
    bool had_bad_lines;
};

/* Opens the database unless it is open. `use` is as for db_open(). */
bool gallery_command_open(struct gallery_command *command, unsigned use);

bool gallery_import(struct gallery_command *command, const char *path);
bool gallery_export(struct gallery_command *command, const char *path);
bool gallery_back_up(struct gallery_command *command, const char *path);
bool gallery_restore(struct gallery_command *command, const char *path);

bool gallery_list(struct gallery_command *command, const char *status);
bool gallery_list_comments(struct gallery_command *command, const char *status);
bool gallery_show(struct gallery_command *command, const char *id);
bool gallery_summarise(struct gallery_command *command, const char *operand);

bool gallery_judge(struct gallery_command *command, const char *operand);
bool gallery_undo(struct gallery_command *command, const char *operand);
bool gallery_claim(struct gallery_command *command, const char *name);
