/* ix, Aarni Koskela's stack language for glitching pictures. Text becomes forms (lexer.c, forms.c),
 * forms become instructions (compile.c), and machine.c runs those once for each pixel. */
#pragma once

#include "core/frames/language.h"

extern const struct language ix_language;
