/* What `fxytd render` shows on standard error. */
#pragma once

#include "server/request/request.h"

/* A render host that shows a progress line once a render has taken a while. Its context is a
 * struct progress. */
extern const struct render_host progress_host;

struct progress {
    int64_t started_ns;
    _Atomic int64_t shown_ns;
    atomic_int done, total;
};

void progress_clear(const struct progress *progress);

/* Prints an error with its hint, and a caret under the code at fault. `request` may be NULL. */
void report_error(const struct request *request, const struct error *err);
