/* Sentences that tell a user what was dropped, guessed, flattened or shrunk. */
#pragma once

#include "core/base/util.h"

enum { WARNINGS_MAX_TEXT = 640 };

/* A plain value, which may be copied and cached. Start with {0}. */
struct warnings {
    char text[WARNINGS_MAX_TEXT]; /* Each sentence ends with a line feed. */
};

/* Adds a sentence, if it fits whole. */
void warnings_add(struct warnings *warnings, const char *format, ...) PRINTF_LIKE(2);
