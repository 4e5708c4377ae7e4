/* A program read back as infix text. */
#pragma once

#include "core/frames/language.h"

/* A member of fxyt_language, and described in language.h. */
bool fxyt_formula(struct span clean, struct formula *out);
