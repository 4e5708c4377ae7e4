/* Finished files on disk, bounded in size, across restarts. Whatever goes wrong here only costs a
 * render. Threads may share it, and a NULL one holds nothing. */
#pragma once

#include "server/jobs/result.h"

struct disk_cache;

/* Returns NULL, having logged why, if it cannot be opened. */
struct disk_cache *disk_cache_open(const char *data_folder, size_t max_bytes);
void disk_cache_close(struct disk_cache *cache);

bool disk_cache_has(struct disk_cache *cache, const struct key *key);
/* Returns NULL if the entry is missing, damaged or from other code than ours. */
struct result *disk_cache_get(struct disk_cache *cache, const struct key *key);
/* Keeps a result that has a file, and shrinks the cache if the disk is filling up. */
void disk_cache_put(struct disk_cache *cache, const struct result *result);

size_t disk_cache_bytes(const struct disk_cache *cache);
