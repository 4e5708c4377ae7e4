/* What a render may use: threads, CPU time and memory.
 *
 * Rendering code is written straight through. It calls render_checkpoint() often, and there the
 * host may hold the thread back in favour of a smaller render, or stop the render. Between
 * render_enter() and render_leave() every function here may be called from any thread that works on
 * the render. */
#pragma once

#include "core/base/error.h"

#include <stdatomic.h>
#include <stddef.h>

enum { RENDER_MAX_THREADS = 64 };

/* How a host shares the machine between renders. Any member may be NULL. */
struct render_host {
    /* A thread works only between these two. The first may block. */
    void (*acquire_cpu)(void *context);
    void (*release_cpu)(void *context);
    /* Learns the render's CPU time so far. May block; returns false, with `err`, to stop it. */
    bool (*checkpoint)(void *context, int64_t spent_ns, struct error *err);
    /* Asks for memory before it is allocated. Returns false, with `err`, to refuse. */
    bool (*reserve)(void *context, size_t bytes, struct error *err);
    /* Gives it back once it has been freed. */
    void (*release)(void *context, size_t bytes);
    void (*progress)(void *context, int done, int total);
};

/* Set the first members and zero the rest: `struct render_context ctx = {.threads = 1};` is
 * complete. */
struct render_context {
    int threads; /* 1 to RENDER_MAX_THREADS */
    const struct render_host *host;
    void *context;            /* Passed to the host's functions. */
    int64_t max_cpu_ns;       /* Over all threads; 0 for no limit. */
    _Atomic int64_t spent_ns; /* CPU time so far, over all threads. */
};

/* Bracket the calling thread's work on the render. */
void render_enter(struct render_context *ctx);
void render_leave(struct render_context *ctx);

/* Call after every millisecond or so of work; it costs about a microsecond. Returns false, with
 * `err`, when the render must stop. */
bool render_checkpoint(struct render_context *ctx, struct error *err);

/* One round of a loop. No two rounds run at once with the same `worker`, which is below
 * `ctx->threads`. */
typedef bool parallel_task(void *context, int index, int worker, struct error *err);

/* Runs `task` for 0 to `count` - 1 on OpenMP threads, which take `chunk` rounds at a time, with a
 * render_checkpoint() before each. On failure `err` is that of the lowest failing index, whatever
 * the number of threads. A loop inside another runs on its caller's thread alone, as worker 0. */
bool parallel_for(struct render_context *ctx, int count, int chunk, parallel_task *task,
                  void *context, struct error *err);

/* How many workers a parallel_for() called from here could have. */
int parallel_workers(const struct render_context *ctx);

/* Memory that counts against the host's total: use it for all that can be large. It is aligned
 * to 64 bytes, not cleared, and must be freed before `ctx` goes. Returns NULL with `err`. */
void *render_alloc(struct render_context *ctx, size_t size, struct error *err);
/* The same, cleared. */
void *render_calloc(struct render_context *ctx, size_t size, struct error *err);
/* A buffer that is reused, and only grows. Start with {0}; release `bytes` with render_free(). */
struct scratch_buffer {
    uint8_t *bytes;
    size_t size;
};
/* Makes it at least `size` bytes. What it held may be lost. */
bool scratch_buffer_grow(struct render_context *ctx, struct scratch_buffer *scratch, size_t size,
                         struct error *err);
/* Like realloc(): on failure `memory` stays valid. */
void *render_realloc(struct render_context *ctx, void *memory, size_t size, struct error *err);
void render_free(void *memory);

/* Counts memory that somebody else allocates, such as a library. Each is undone by a release. */
bool render_reserve(struct render_context *ctx, size_t size, struct error *err);
void render_unreserve(struct render_context *ctx, size_t size);

void render_report_progress(struct render_context *ctx, int done, int total);
