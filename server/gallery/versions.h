/* The programs that a demo had before its edits. A version is held in a `struct demo`, of which
 * only `status`, `lang`, `code`, `params`, `layout` and `updated` are set. */
#pragma once

#include "server/gallery/db.h"
#include "server/gallery/demo.h"

enum { VERSIONS_PER_DEMO = 50 };

#define VERSION_TEXTS(TEXT) TEXT(status) TEXT(lang) TEXT(code) TEXT(params) TEXT(layout)

/* Keeps `version` as the latest of the demo with that number. Past the limit the oldest goes. */
void versions_add(struct db *db, int64_t number, const struct demo *version);
/* The latest first. Those that were never on show are left out unless `with_hidden`. */
void versions_fetch(struct db *db, int64_t number, bool with_hidden, struct demos *out);
