/* An entry is a file named for its key: a header, then the picture. Nothing is synced, since the
 * digest shows up a torn write. A hit touches its file, and the longest untouched go first. */
#include "server/jobs/disk_cache.h"

#include "core/digest.h"
#include "server/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

enum { BLOCK_BYTES = 4096, KEY_DIGITS = 2 * sizeof(struct key), NAME_SIZE = KEY_DIGITS + 16 };

struct header {
    /* The Makefile's digest of all the code that decides pixels, so that nobody has to remember to
     * raise a version. */
    char code_digest[32];
    struct key key;
    int32_t width, height, frames, dropped;
    struct digest picture;
    struct digest all_above;
};

struct disk_cache {
    int folder;
    size_t max_bytes;
    _Atomic size_t bytes;
    pthread_mutex_t lock; /* Held while writing or sweeping. */
};

struct entry {
    char name[NAME_SIZE];
    int64_t touched_ns;
    size_t bytes;
};

static size_t on_disk(size_t size)
{
    return (size / BLOCK_BYTES + 1) * BLOCK_BYTES;
}

static int oldest_first(const void *a, const void *b)
{
    int64_t first = ((const struct entry *)a)->touched_ns,
            second = ((const struct entry *)b)->touched_ns;
    return (first > second) - (first < second);
}

/* Adds a struct entry for each file that is ours, and returns their size. */
static size_t list_entries(const struct disk_cache *cache, struct buffer *entries)
{
    size_t bytes = 0;
    int handle = openat(cache->folder, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *folder = handle < 0 ? NULL : fdopendir(handle);
    for (const struct dirent *file; folder && (file = readdir(folder));) {
        struct stat status;
        if (strspn(file->d_name, "0123456789abcdef") != KEY_DIGITS ||
            strlen(file->d_name) >= NAME_SIZE ||
            fstatat(cache->folder, file->d_name, &status, 0) != 0)
            continue;
        struct entry entry = {"",
                              status.st_mtim.tv_sec * INT64_C(1000000000) + status.st_mtim.tv_nsec,
                              on_disk((size_t)status.st_size)};
        memcpy(entry.name, file->d_name, strlen(file->d_name) + 1);
        buffer_add(entries, &entry, sizeof entry);
        bytes += entry.bytes;
    }
    if (folder)
        closedir(folder);
    return folder ? bytes : cache->bytes;
}

/* Counts afresh, and removes entries until no more than `keep_bytes` are left. */
static void sweep(struct disk_cache *cache, size_t keep_bytes)
{
    struct buffer list = {0};
    size_t bytes = list_entries(cache, &list), count = list.size / sizeof(struct entry);
    struct entry *entries = (void *)list.data;
    if (count)
        qsort(entries, count, sizeof *entries, oldest_first);
    for (size_t i = 0; i < count && bytes > keep_bytes; i++)
        if (unlinkat(cache->folder, entries[i].name, 0) == 0)
            bytes -= entries[i].bytes;
    cache->bytes = bytes;
    buffer_free(&list);
}

struct disk_cache *disk_cache_open(const char *data_folder, size_t max_bytes, struct error *err)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/cache", data_folder);
    if (!folder_make(path, err))
        return NULL;
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    struct disk_cache *cache = folder < 0 ? NULL : malloc(sizeof *cache);
    if (!cache) {
        error_set(err, ERROR_STORAGE, "The cache's folder cannot be opened: %s.", strerror(errno));
        if (folder >= 0)
            close(folder);
        return NULL;
    }
    *cache = (struct disk_cache){folder, max_bytes, 0, PTHREAD_MUTEX_INITIALIZER};
    sweep(cache, max_bytes);
    return cache;
}

void disk_cache_close(struct disk_cache *cache)
{
    if (cache)
        close(cache->folder);
    free(cache);
}

static const char *name_of(const struct key *key, char name[NAME_SIZE])
{
    return sodium_bin2hex(name, NAME_SIZE, key->bytes, sizeof key->bytes);
}

static struct header header_of(const struct result *result)
{
    const struct rendering *rendering = &result->rendering;
    struct header header = {
        CODE_DIGEST,       result->key,        rendering->width,         rendering->height,
        rendering->frames, rendering->dropped, .picture = result->digest};
    header.all_above = digest_of(&header, offsetof(struct header, all_above));
    return header;
}

bool disk_cache_has(struct disk_cache *cache, const struct key *key)
{
    return cache && faccessat(cache->folder, name_of(key, (char[NAME_SIZE]){0}), R_OK, 0) == 0;
}

static struct result *read_entry(int file, const struct key *key)
{
    struct header header;
    struct stat status;
    if (fstat(file, &status) != 0 || status.st_size <= (off_t)sizeof header ||
        status.st_size > ENCODED_MAX_BYTES + (off_t)sizeof header)
        return NULL;
    size_t size = (size_t)status.st_size - sizeof header;
    struct memory_account memory = {0};
    if (!memory_charge(&memory, size, &(struct error){0}))
        return NULL;
    uint8_t *bytes = malloc(size);
    struct result *result = NULL;
    if (bytes && readv(file, (struct iovec[]){{&header, sizeof header}, {bytes, size}}, 2) ==
                     status.st_size) {
        struct rendering rendering = {
            {bytes, size}, header.width, header.height, header.frames, .dropped = header.dropped};
        result = result_new(*key, &rendering, NULL, &memory);
    } else {
        free(bytes);
    }
    memory_close(&memory);
    if (!result)
        return NULL;
    struct header due = header_of(result);
    if (memcmp(&header, &due, sizeof header) == 0)
        return result;
    result_release(result);
    return NULL;
}

struct result *disk_cache_get(struct disk_cache *cache, const struct key *key)
{
    int file = cache
                   ? openat(cache->folder, name_of(key, (char[NAME_SIZE]){0}), O_RDONLY | O_CLOEXEC)
                   : -1;
    if (file < 0)
        return NULL;
    struct result *result = read_entry(file, key);
    if (result)
        futimens(file, NULL);
    close(file);
    return result;
}

static bool write_entry(const struct disk_cache *cache, const struct result *result)
{
    char name[NAME_SIZE], temporary[2 * NAME_SIZE];
    snprintf(temporary, sizeof temporary, "%s.%d", name_of(&result->key, name), (int)getpid());
    int file = openat(cache->folder, temporary, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    if (file < 0)
        return false;
    struct header header = header_of(result);
    const struct encoded *picture = &result->rendering.file;
    bool whole =
        writev(file, (struct iovec[]){{&header, sizeof header}, {picture->bytes, picture->size}},
               2) == (ssize_t)(sizeof header + picture->size);
    if (close(file) == 0 && whole && renameat(cache->folder, temporary, cache->folder, name) == 0)
        return true;
    unlinkat(cache->folder, temporary, 0);
    return false;
}

void disk_cache_put(struct disk_cache *cache, const struct result *result)
{
    size_t bytes = on_disk(sizeof(struct header) + result->rendering.file.size);
    if (!cache || !result->rendering.file.size || bytes > cache->max_bytes)
        return;
    pthread_mutex_lock(&cache->lock);
    /* A tenth more than is needed goes, so that the folder is seldom listed. */
    if (cache->bytes + bytes > cache->max_bytes)
        sweep(cache, (cache->max_bytes - bytes) / 10 * 9);
    if (cache->bytes + bytes <= cache->max_bytes && write_entry(cache, result))
        cache->bytes += bytes;
    pthread_mutex_unlock(&cache->lock);
}

size_t disk_cache_bytes(const struct disk_cache *cache)
{
    return cache ? cache->bytes : 0;
}
