/* All that the core asks of the system's threads. WebAssembly has none, and links a stand-in. */
#pragma once

#include "core/base/render_context.h"

int64_t thread_cpu_ns(void);

/* Whether the calling thread may start a team: it may not from inside one. */
bool team_is_free(void);
/* parallel_for() on a team of `ctx->threads`. */
bool team_for(struct render_context *ctx, int count, int chunk, parallel_task *task, void *context,
              struct error *err);

/* Calls `function` unless that has been done, and returns when it has. `done` starts as false. */
void run_once(atomic_bool *done, void (*function)(void));
