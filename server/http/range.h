/* The Range header (RFC 9110, section 14), for one range of bytes. Safari plays no video without
 * it. */
#pragma once

#include "core/base/buffer.h"

enum range_verdict {
    RANGE_WHOLE, /* There is none, or it is of a kind that may be ignored. */
    RANGE_PART,
    RANGE_UNSATISFIABLE,
};

/* For RANGE_PART, narrows `bytes` to the part that `header` asks for. */
enum range_verdict range_apply(struct span header, struct span *bytes);
