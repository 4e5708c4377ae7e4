/* CFRS[], Susam Pal's six-command turtle language. */
#pragma once

#include "core/frames/language.h"

enum { CFRS_MAX_COMMANDS = 256 };

extern const struct language cfrs_language;
