/* What the fuzz targets share. */
#pragma once

#include "core/render/render.h"

/* Stops work after 20 ms and refuses memory past 32 MiB, so that every input is quick. */
struct render_context fuzz_context(void);

/* Cleans `text` and, if that works, checks that its link decodes to it and draws one frame. Aborts
 * on a broken contract. `program` gives everything but the code. */
void fuzz_program(struct program program, struct span text);
