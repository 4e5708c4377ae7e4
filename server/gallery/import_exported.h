/* Reading back the lines that export.c writes, of any version so far. */
#pragma once

#include "server/gallery/import.h"

bool is_exported_line(const cJSON *json);
/* A bad line comes with `err`, and adds nothing. */
enum import_outcome import_exported_line(struct db *db, const cJSON *json, struct error *err);
