/* MP4: silent H.264, which is lossy. docs/encoding.md gives the method. */
#pragma once

#include "core/encode/format.h"

extern const struct format mp4_format;

format_encoder mp4_encode;
