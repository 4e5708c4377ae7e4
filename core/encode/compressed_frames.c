#include "core/encode/compressed_frames.h"

#include "core/encode/format.h"

#include <string.h>

struct parts *parts_new(int count, struct pace *pace, struct error *err)
{
    struct parts *parts = pace_calloc(pace, sizeof *parts + (size_t)count * sizeof *parts->at, err);
    if (parts) {
        parts->pace = pace;
        parts->count = count;
        pthread_mutex_init(&parts->lock, NULL);
    }
    return parts;
}

void parts_free(struct parts *parts)
{
    if (!parts)
        return;
    for (int i = 0; i < parts->count; i++)
        pace_free(parts->at[i].bytes);
    pthread_mutex_destroy(&parts->lock);
    pace_free(parts);
}

static bool same_content(const struct part *a, const struct part *b)
{
    return a->digest.high == b->digest.high && a->digest.low == b->digest.low &&
           a->rect.width == b->rect.width && a->rect.height == b->rect.height;
}

bool parts_claim(struct parts *parts, int index, struct rect rect, const void *content, size_t size)
{
    struct part *part = &parts->at[index];
    *part = (struct part){.rect = rect, .digest = digest_of(content, size)};

    pthread_mutex_lock(&parts->lock);
    size_t slot = part->digest.low % COUNT_OF(parts->owners);
    while (parts->owners[slot] && !same_content(&parts->at[parts->owners[slot] - 1], part))
        slot = (slot + 1) % COUNT_OF(parts->owners);
    if (!parts->owners[slot])
        parts->owners[slot] = (int16_t)(index + 1);
    part->owner = parts->owners[slot] - 1;
    pthread_mutex_unlock(&parts->lock);

    pace_progress(parts->pace, ++parts->done, parts->count);
    return part->owner == index;
}

bool parts_fill(struct parts *parts, int index, const void *bytes, size_t size, struct error *err)
{
    struct part *part = &parts->at[index];
    size_t growth = size - part->size;
    if (!encoded_check_size(atomic_fetch_add(&parts->file_size, growth) + growth, err))
        return false;
    pace_free(part->bytes);
    part->size = size;
    part->bytes = pace_alloc(parts->pace, size, err);
    return part->bytes && memcpy(part->bytes, bytes, size);
}
