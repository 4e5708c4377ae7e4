/* GIF: the one moving format that every chat plays. docs/encoding.md gives the method. */
#pragma once

#include "core/encode/format.h"

extern const struct format gif_format;

format_encoder gif_encode;
