#pragma once

#include "core/base/buffer.h"

/* Compares hashes, so that the time taken tells nothing of the secret, not even its length. */
bool is_same_secret(struct span given, const char *secret);
