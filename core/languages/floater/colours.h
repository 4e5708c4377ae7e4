/* How colours map to instruction groups, and numbers to colours. */
#pragma once

#include "core/frames/frame.h"

#include <stdbool.h>

enum group {
    GROUP_NOTHING,
    GROUP_PUSH,
    GROUP_STACK,
    GROUP_MEMORY,
    GROUP_PAUSE,
    GROUP_BITWISE,
    GROUP_COMPARE,
    GROUP_CONSOLE,
    GROUP_GRAPHICS,
    GROUP_SOURCES,
    GROUP_ROUNDING,
    GROUP_ARITHMETIC,
    GROUP_POWERS,
    GROUP_ANGLES,
    GROUP_RESERVED,
    GROUP_FLOW,
    GROUP_COUNT,
};

extern const uint32_t group_colours[GROUP_COUNT];

enum group group_of_colour(uint32_t colour);

bool is_graphics_mode(int64_t mode);
/* What SET PIXEL paints for a number, and what GET PIXEL makes of a colour. */
uint32_t colour_of_number(int64_t mode, int64_t number);
int number_of_colour(int64_t mode, uint32_t colour);
