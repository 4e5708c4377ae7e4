/* PNG, and APNG for several frames. docs/encoding.md gives the method. */
#pragma once

#include "core/encode/format.h"

extern const struct format png_format;

format_encoder png_encode;
