/* How a stored channel mixes with the byte that is already there. */
#pragma once

#include "core/base/buffer.h"

enum { BLEND_NORMAL };

/* An unknown name is BLEND_NORMAL. */
int blend_named(struct span name);
double blend(int mode, double below, double above);
