#include "core/encode/compressed_frames.h"

#include "core/encode/format.h"

#include <assert.h>
#include <string.h>

struct compressed_frames *compressed_frames_new(int count, struct render_context *ctx,
                                                struct error *err)
{
    struct compressed_frames *compressed =
        render_calloc(ctx, sizeof *compressed + (size_t)count * sizeof *compressed->at, err);
    if (compressed) {
        compressed->ctx = ctx;
        compressed->count = count;
        pthread_mutex_init(&compressed->lock, NULL);
    }
    return compressed;
}

void compressed_frames_free(struct compressed_frames *compressed)
{
    if (!compressed)
        return;
    for (int i = 0; i < compressed->count; i++)
        render_free(compressed->at[i].bytes);
    pthread_mutex_destroy(&compressed->lock);
    render_free(compressed);
}

static bool same_content(const struct compressed_frame *a, const struct compressed_frame *b)
{
    return a->digest.high == b->digest.high && a->digest.low == b->digest.low &&
           a->rect.width == b->rect.width && a->rect.height == b->rect.height;
}

bool compressed_frames_claim(struct compressed_frames *compressed, int index, struct rect rect,
                             const void *content, size_t size)
{
    struct compressed_frame *entry = &compressed->at[index];
    *entry = (struct compressed_frame){.rect = rect, .digest = digest_of(content, size)};

    pthread_mutex_lock(&compressed->lock);
    size_t slot = entry->digest.low % COUNT_OF(compressed->owners);
    while (compressed->owners[slot] &&
           !same_content(&compressed->at[compressed->owners[slot] - 1], entry))
        slot = (slot + 1) % COUNT_OF(compressed->owners);
    if (!compressed->owners[slot])
        compressed->owners[slot] = (int16_t)(index + 1);
    entry->owner = compressed->owners[slot] - 1;
    pthread_mutex_unlock(&compressed->lock);

    render_report_progress(compressed->ctx, ++compressed->done, compressed->count);
    return entry->owner == index;
}

bool compressed_frames_fill(struct compressed_frames *compressed, int index, const void *bytes,
                            size_t size, struct error *err)
{
    struct compressed_frame *entry = &compressed->at[index];
    assert(entry->owner == index);
    /* If the frame shrinks this wraps around, and so does the sum. */
    size_t growth = size - entry->size;
    if (!encoded_check_size(atomic_fetch_add(&compressed->file_size, growth) + growth, err))
        return false;
    render_free(entry->bytes);
    entry->size = size;
    entry->bytes = render_alloc(compressed->ctx, size, err);
    if (!entry->bytes)
        return false;
    memcpy(entry->bytes, bytes, size);
    return true;
}
