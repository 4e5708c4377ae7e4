/* An LRU cache bounded in bytes: a chained hash table, and a doubly linked list in order of use.
 * Both are intrusive, with their links in struct result, so an insertion allocates nothing. The
 * cache holds one reference to each result. */
#include "server/jobs/cache.h"

#include <assert.h>
#include <pthread.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

/* About the size of the smallest results, so that chains stay short in a full cache. */
enum { BYTES_PER_BUCKET = 2048, MAX_BUCKETS = 1 << 22 };

struct cache {
    pthread_mutex_t lock; /* Guards `bytes`, the list and the buckets. Nothing is freed under it. */
    size_t bytes, max_bytes;
    struct result *newest, *oldest;
    uint64_t
        secret; /* For multiplicative hashing; random, so that clients cannot fill one bucket. */
    size_t bucket_count;
    struct result *buckets[];
};

struct cache *cache_new(size_t max_bytes)
{
    size_t bucket_count = 1 + MIN(max_bytes / BYTES_PER_BUCKET, MAX_BUCKETS);
    struct cache *cache = calloc(1, sizeof *cache + bucket_count * sizeof(void *));
    if (!cache)
        return NULL;
    pthread_mutex_init(&cache->lock, NULL);
    randombytes_buf(&cache->secret, sizeof cache->secret);
    cache->max_bytes = max_bytes;
    cache->bucket_count = bucket_count;
    return cache;
}

static void release_chain(struct result *result)
{
    while (result) {
        struct result *older = result->older;
        result_release(result);
        result = older;
    }
}

void cache_free(struct cache *cache)
{
    if (!cache)
        return;
    release_chain(cache->newest);
    pthread_mutex_destroy(&cache->lock);
    free(cache);
}

/* The link that points to the key's result, or the NULL at the end of its bucket. */
static struct result **find(struct cache *cache, const struct key *key)
{
    uint64_t word;
    memcpy(&word, key->bytes, sizeof word);
    struct result **link =
        &cache->buckets[(word * (cache->secret | 1) >> 32) % cache->bucket_count];
    while (*link && memcmp((*link)->key.bytes, key->bytes, sizeof key->bytes) != 0)
        link = &(*link)->next_in_bucket;
    return link;
}

static void lru_remove(struct cache *cache, struct result *result)
{
    if (result->newer)
        result->newer->older = result->older;
    else
        cache->newest = result->older;
    if (result->older)
        result->older->newer = result->newer;
    else
        cache->oldest = result->newer;
}

static void lru_push(struct cache *cache, struct result *result)
{
    result->newer = NULL;
    result->older = cache->newest;
    if (cache->newest)
        cache->newest->newer = result;
    else
        cache->oldest = result;
    cache->newest = result;
}

struct result *cache_get(struct cache *cache, const struct key *key)
{
    pthread_mutex_lock(&cache->lock);
    struct result *result = *find(cache, key);
    if (result) {
        lru_remove(cache, result);
        lru_push(cache, result_retain(result));
    }
    pthread_mutex_unlock(&cache->lock);
    return result;
}

/* The cache must not be empty. Returns its reference. */
static struct result *remove_oldest(struct cache *cache)
{
    struct result *oldest = cache->oldest;
    assert(oldest);
    lru_remove(cache, oldest);
    struct result **link = find(cache, &oldest->key);
    assert(*link == oldest);
    *link = oldest->next_in_bucket;
    cache->bytes -= oldest->memory.bytes;
    return oldest;
}

void cache_put(struct cache *cache, struct result *result)
{
    if (result->memory.bytes > cache->max_bytes)
        return;
    struct result *evicted = NULL; /* Chained through `older`, to release after unlocking. */
    pthread_mutex_lock(&cache->lock);
    struct result **link = find(cache, &result->key);
    if (!*link) {
        *link = result_retain(result);
        lru_push(cache, result);
        cache->bytes += result->memory.bytes;
    }
    while (cache->bytes > cache->max_bytes) {
        struct result *oldest = remove_oldest(cache);
        oldest->older = evicted;
        evicted = oldest;
    }
    pthread_mutex_unlock(&cache->lock);
    release_chain(evicted);
}

size_t cache_bytes(struct cache *cache)
{
    pthread_mutex_lock(&cache->lock);
    size_t bytes = cache->bytes;
    pthread_mutex_unlock(&cache->lock);
    return bytes;
}

static size_t reclaimable_bytes(void *cache)
{
    return cache_bytes(cache);
}

static bool evict_one(void *context)
{
    struct cache *cache = context;
    pthread_mutex_lock(&cache->lock);
    bool has_one = cache->oldest;
    struct result *oldest = has_one ? remove_oldest(cache) : NULL;
    pthread_mutex_unlock(&cache->lock);
    result_release(oldest);
    return has_one;
}

struct memory_reclaimer cache_reclaimer(struct cache *cache)
{
    return (struct memory_reclaimer){reclaimable_bytes, evict_one, cache};
}
