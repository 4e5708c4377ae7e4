/* The whole gallery as JSON Lines. docs/gallery.md describes them. */
#pragma once

#include "server/gallery/db.h"

#include <stdio.h>

/* A line has one of these members, whose value is the version of its format. */
#define DEMO_MARK "fxytd_demo"
#define AUTHOR_MARK "fxytd_author"
#define COMMENT_MARK "fxytd_comment"
#define BAN_MARK "fxytd_ban"
enum { EXPORT_VERSION = 2 };

/* Writes the authors, the bans, and every demo, whatever its status, with its comments after it.
 */
void export_gallery(struct db *db, FILE *out);
