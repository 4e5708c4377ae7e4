#pragma once

#include "core/base/error.h"

#define ERROR_STORAGE "storage"

/* Makes a folder and those above it, for the owner alone. Fails with a `storage` error, and
 * errno as mkdir() left it. */
bool folder_make(const char *path, struct error *err);
