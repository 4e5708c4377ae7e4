/* A pixel font for printable ASCII, drawn for this project. */
#pragma once

#include <stdbool.h>

enum { GLYPH_WIDTH = 5, GLYPH_HEIGHT = 9 };

bool glyph_has_dot(char character, int x, int y);
