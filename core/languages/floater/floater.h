/* Floater, Zom-B's language in which the program is a picture that can repaint itself. */
#pragma once

#include "core/frames/language.h"

extern const struct language floater_language;
