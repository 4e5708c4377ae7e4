#include "core/base/render_context.h"

#include "core/base/threads.h"

#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = 64 };

/* Stands just before the memory that render_alloc() returns. */
struct allocation {
    struct render_context *ctx;
    void *block;
    size_t size;
};

/* A thread works on one render at a time, so this needs no key. */
static _Thread_local int64_t charged_until_ns; /* The thread's CPU clock at its last charge. */

/* Adds the calling thread's latest work to the render's total, and returns that. */
static int64_t charge(struct render_context *ctx)
{
    int64_t now_ns = thread_cpu_ns(), fresh_ns = now_ns - charged_until_ns;
    charged_until_ns = now_ns;
    return atomic_fetch_add(&ctx->spent_ns, fresh_ns) + fresh_ns;
}

void render_enter(struct render_context *ctx)
{
    if (ctx->host && ctx->host->acquire_cpu)
        ctx->host->acquire_cpu(ctx->context);
    charged_until_ns = thread_cpu_ns();
}

void render_leave(struct render_context *ctx)
{
    charge(ctx);
    if (ctx->host && ctx->host->release_cpu)
        ctx->host->release_cpu(ctx->context);
}

bool render_checkpoint(struct render_context *ctx, struct error *err)
{
    int64_t spent_ns = charge(ctx);
    if (ctx->max_cpu_ns && spent_ns > ctx->max_cpu_ns)
        return error_set(err, ERROR_TIME_LIMIT,
                         "The render was stopped at its limit of %g s of CPU time.",
                         (double)ctx->max_cpu_ns / 1e9);
    return !ctx->host || !ctx->host->checkpoint ||
           ctx->host->checkpoint(ctx->context, spent_ns, err);
}

int parallel_workers(const struct render_context *ctx)
{
    return team_is_free() ? ctx->threads : 1;
}

bool parallel_for(struct render_context *ctx, int count, int chunk, parallel_task *task,
                  void *context, struct error *err)
{
    /* The whole team or none of it: libgomp ends the threads that a smaller loop leaves out. */
    if (count > chunk && parallel_workers(ctx) > 1)
        return team_for(ctx, count, chunk, task, context, err);
    for (int index = 0; index < count; index++)
        if (!render_checkpoint(ctx, err) || !task(context, index, 0, err))
            return false;
    return true;
}

bool render_reserve(struct render_context *ctx, size_t size, struct error *err)
{
    if (size > PTRDIFF_MAX / 2)
        return error_out_of_memory(err);
    return !ctx->host || !ctx->host->reserve || ctx->host->reserve(ctx->context, size, err);
}

void render_unreserve(struct render_context *ctx, size_t size)
{
    if (ctx->host && ctx->host->release)
        ctx->host->release(ctx->context, size);
}

void *render_alloc(struct render_context *ctx, size_t size, struct error *err)
{
    if (!render_reserve(ctx, size, err))
        return NULL;
    void *block;
    if (posix_memalign(&block, ALIGNMENT, ALIGNMENT + size) != 0) {
        render_unreserve(ctx, size);
        error_out_of_memory(err);
        return NULL;
    }
    struct allocation *memory = (void *)((char *)block + ALIGNMENT);
    memory[-1] = (struct allocation){ctx, block, size};
    return memory;
}

void *render_calloc(struct render_context *ctx, size_t size, struct error *err)
{
    void *memory = render_alloc(ctx, size, err);
    return memory ? memset(memory, 0, size) : NULL;
}

bool scratch_buffer_grow(struct render_context *ctx, struct scratch_buffer *scratch, size_t size,
                         struct error *err)
{
    if (!scratch->bytes || scratch->size < size) {
        render_free(scratch->bytes);
        *scratch = (struct scratch_buffer){render_alloc(ctx, size, err), size};
    }
    return scratch->bytes;
}

void *render_realloc(struct render_context *ctx, void *memory, size_t size, struct error *err)
{
    void *moved = render_alloc(ctx, size, err);
    if (moved && memory) {
        memcpy(moved, memory, MIN(size, ((struct allocation *)memory)[-1].size));
        render_free(memory);
    }
    return moved;
}

void render_free(void *memory)
{
    if (!memory)
        return;
    struct allocation allocation = ((struct allocation *)memory)[-1];
    free(allocation.block);
    render_unreserve(allocation.ctx, allocation.size);
}

void render_report_progress(struct render_context *ctx, int done, int total)
{
    if (ctx->host && ctx->host->progress)
        ctx->host->progress(ctx->context, done, total);
}
