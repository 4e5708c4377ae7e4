/* Results in memory, bounded in bytes; the least recently used go first. Threads may share it. */
#pragma once

#include "server/jobs/result.h"

struct cache;

/* With 0 bytes it keeps nothing. Returns NULL when out of memory. */
struct cache *cache_new(size_t max_bytes);
void cache_free(struct cache *cache);

/* Returns a reference for the caller to release, or NULL. */
struct result *cache_get(struct cache *cache, const struct key *key);
/* Takes a reference of its own, unless the result is too large or its key is there already. */
void cache_put(struct cache *cache, struct result *result);

size_t cache_bytes(struct cache *cache);

/* Lets the memory budget evict results to make room for work. */
struct memory_reclaimer cache_reclaimer(struct cache *cache);
