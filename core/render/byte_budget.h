/* Fits an animation into a number of bytes by dropping frames, evenly or from its ends. */
#pragma once

#include "core/encode/format.h"

/* Encodes as many of the timeline's frames as fit, to within a few percent, and leaves `timeline`,
 * which is the source's, holding those. Fails with `too_large` if one frame does not fit.
 * The caller frees `out` even then. */
bool encode_within_budget(struct frame_source *source, struct timeline *timeline,
                          const struct format *format, enum fit fit, size_t max_bytes,
                          struct encoded *out, struct error *err);
