#pragma once

#include "core/base/error.h"
#include "server/base/error_kinds.h"

/* Makes a folder and those above it, for the owner alone. Fails with a `storage` error, and
 * errno as mkdir() left it. */
bool folder_make(const char *path, struct error *err);
