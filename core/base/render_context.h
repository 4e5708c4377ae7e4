/* What a render may use: threads, CPU time and memory.
 *
 * Rendering code is written straight through. It calls pace_check() often, and there the host may
 * hold the thread back in favour of a smaller render, or stop the render. Between pace_begin()
 * and pace_end() every function here may be called from any thread that works on the render. */
#pragma once

#include "core/base/error.h"

#include <stdatomic.h>
#include <stddef.h>

enum { PACE_MAX_THREADS = 64 };

/* How a host shares the machine between renders. Any member may be NULL. */
struct pace_host {
    /* A thread works only between these two. The first may block. */
    void (*take_turn)(void *context);
    void (*give_turn)(void *context);
    /* Learns the render's CPU time so far. May block; returns false, with `err`, to stop it. */
    bool (*checkpoint)(void *context, int64_t spent_ns, struct error *err);
    /* Asks for memory before it is allocated. Returns false, with `err`, to refuse. */
    bool (*reserve)(void *context, size_t bytes, struct error *err);
    /* Gives it back once it has been freed. */
    void (*release)(void *context, size_t bytes);
    void (*progress)(void *context, int done, int total);
};

/* Set the first members and zero the rest: `struct pace pace = {.threads = 1};` is complete. */
struct pace {
    int threads; /* 1 to PACE_MAX_THREADS */
    const struct pace_host *host;
    void *context;
    int64_t max_cpu_ns; /* Over all threads; 0 for no limit. */
    _Atomic int64_t spent_ns;
};

/* Bracket the calling thread's work on the render. */
void pace_begin(struct pace *pace);
void pace_end(struct pace *pace);

/* Call after every millisecond or so of work; it costs about a microsecond. Returns false, with
 * `err`, when the render must stop. */
bool pace_check(struct pace *pace, struct error *err);

/* One round of a loop. No two rounds run at once with the same `worker`, which is below
 * `pace->threads`. */
typedef bool pace_task(void *context, int index, int worker, struct error *err);

/* Runs `task` for 0 to `count` - 1 on OpenMP threads, which take `chunk` rounds at a time, with a
 * pace_check() before each. On failure `err` is that of the lowest failing index, whatever the
 * number of threads. A loop inside another runs on its caller's thread alone, as worker 0. */
bool pace_for(struct pace *pace, int count, int chunk, pace_task *task, void *context,
              struct error *err);

/* How many workers a pace_for() called from here could have. */
int pace_workers(const struct pace *pace);

/* Memory that counts against the host's total: use it for all that can be large. It is aligned
 * to 64 bytes, not cleared, and must be freed before the pace goes. Returns NULL with `err`. */
void *pace_alloc(struct pace *pace, size_t size, struct error *err);
/* The same, cleared. */
void *pace_calloc(struct pace *pace, size_t size, struct error *err);
/* Room that is used again and again. Start with {0}; release `bytes` with pace_free(). */
struct room {
    uint8_t *bytes;
    size_t size;
};
/* Makes it at least `size` bytes. What it held may be lost. */
bool pace_make_room(struct pace *pace, struct room *room, size_t size, struct error *err);
/* Like realloc(): on failure `memory` stays valid. */
void *pace_realloc(struct pace *pace, void *memory, size_t size, struct error *err);
void pace_free(void *memory);

/* Counts memory that somebody else allocates, such as a library. Each is undone by a release. */
bool pace_reserve(struct pace *pace, size_t size, struct error *err);
void pace_release(struct pace *pace, size_t size);

void pace_progress(struct pace *pace, int done, int total);
