/* An LRU cache of files, with no index but the folder. An entry is a file named for its key: a
 * header, then the picture. It is written under a temporary name and renamed, so readers take no
 * lock. Nothing is synced, since the digests expose a torn write. A hit updates the file's mtime,
 * and eviction lists the folder twice: to find a cutoff time, and to remove what is older. */
#include "server/jobs/disk_cache.h"

#include "core/base/digest.h"
#include "server/base/faults.h"
#include "server/base/folder.h"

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
#include <sys/statvfs.h>
#include <sys/uio.h>
#include <unistd.h>

enum { BLOCK_BYTES = 4096, KEY_DIGITS = 2 * sizeof(struct key), NAME_SIZE = KEY_DIGITS + 16 };

/* The cache leaves a quarter of the disk free, or this if it is less, for the gallery to grow in.
 */
enum { RESERVE_ONE_IN = 4, MAX_RESERVE_BYTES = 256 << 20, RESERVE_INODES = 32 };

struct header {
    /* The Makefile's digest of all the code that decides pixels, so that nobody has to remember to
     * raise a version. */
    char code_digest[32];
    struct key key;
    int32_t width, height, frames, dropped, is_excerpt, first_kept, last_kept, padding;
    struct warnings warnings;
    char stopped_by[RENDER_KIND_SIZE];
    struct digest picture;
    struct digest all_above; /* Of the fields before it. */
};

struct disk_cache {
    int folder;          /* A descriptor. */
    char path[PATH_MAX]; /* Of that, for the log. */
    size_t max_bytes;
    _Atomic size_t bytes; /* An estimate, which each sweep corrects. Read without the lock. */
    pthread_mutex_t lock; /* Held while writing or sweeping. */
};

struct entry {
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

static void report(const struct disk_cache *cache, int cause)
{
    fault_report(FAULT_DISK_CACHE, cause,
                 "The disk cache cannot write to %s: %s. %s, or set --disk-cache-size 0. Pictures "
                 "are served all the same.",
                 cache->path, strerror(cause),
                 cause == ENOSPC || cause == EDQUOT ? "Free some space"
                                                    : "Make it writable for the server's user");
}

static DIR *open_listing(const struct disk_cache *cache)
{
    int handle = openat(cache->folder, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *listing = handle < 0 ? NULL : fdopendir(handle);
    if (handle >= 0 && !listing)
        close(handle);
    return listing;
}

/* Returns the name of the next file that is ours, or NULL after the last. */
static const char *next_entry(DIR *listing, struct entry *entry)
{
    for (const struct dirent *file; (file = readdir(listing));) {
        struct stat status;
        if (strspn(file->d_name, "0123456789abcdef") != KEY_DIGITS ||
            strlen(file->d_name) >= NAME_SIZE ||
            fstatat(dirfd(listing), file->d_name, &status, 0) != 0)
            continue;
        *entry =
            (struct entry){status.st_mtim.tv_sec * INT64_C(1000000000) + status.st_mtim.tv_nsec,
                           on_disk((size_t)status.st_size)};
        return file->d_name;
    }
    return NULL;
}

/* Counts the entries afresh, and returns the time of the newest that must go if no more than
 * `keep_bytes` are to be left. The list has no names, which would make it six times as large. */
static int64_t find_cutoff_ns(struct disk_cache *cache, DIR *listing, size_t keep_bytes)
{
    struct buffer list = {0};
    size_t bytes = 0;
    for (struct entry entry; next_entry(listing, &entry); bytes += entry.bytes)
        buffer_add(&list, &entry, sizeof entry);
    cache->bytes = bytes;

    struct memory_account memory = {0};
    memory_force_charge(&memory, 2 * list.size); /* qsort() takes a copy. */
    struct entry *entries = (void *)list.data;
    size_t count = list.size / sizeof *entries;
    if (count)
        qsort(entries, count, sizeof *entries, oldest_first);
    int64_t cutoff_ns = INT64_MIN;
    for (size_t i = 0; i < count && bytes > keep_bytes; i++) {
        bytes -= entries[i].bytes;
        cutoff_ns = entries[i].touched_ns;
    }
    buffer_free(&list);
    memory_close(&memory);
    return cutoff_ns;
}

/* Removes the longest untouched entries until no more than `keep_bytes` are left. */
static void sweep(struct disk_cache *cache, size_t keep_bytes)
{
    DIR *listing = open_listing(cache);
    if (!listing)
        return;
    int64_t cutoff_ns = find_cutoff_ns(cache, listing, keep_bytes);
    rewinddir(listing);
    struct entry entry;
    while (cache->bytes > keep_bytes) {
        const char *name = next_entry(listing, &entry);
        if (!name)
            break;
        if (entry.touched_ns <= cutoff_ns && unlinkat(cache->folder, name, 0) == 0)
            cache->bytes -= MIN(entry.bytes, cache->bytes);
    }
    closedir(listing);
}

/* What the cache may hold: its setting, or less if that would eat into the disk's reserve. */
static size_t capacity_of(const struct disk_cache *cache)
{
    struct statvfs disk;
    if (fstatvfs(cache->folder, &disk) != 0 || !disk.f_blocks)
        return cache->max_bytes;
    size_t reserve = MIN(disk.f_blocks * disk.f_frsize / RESERVE_ONE_IN, MAX_RESERVE_BYTES);
    size_t free_bytes = disk.f_bavail * disk.f_frsize;
    size_t usable = cache->bytes + free_bytes;
    size_t capacity = usable > reserve ? MIN(usable - reserve, cache->max_bytes) : 0;
    /* Small entries can use up the inodes first. A file system without such a limit counts none. */
    bool is_short_of_inodes = disk.f_files && disk.f_favail < RESERVE_INODES;
    return is_short_of_inodes ? MIN(capacity, cache->bytes / 2) : capacity;
}

struct disk_cache *disk_cache_open(const char *data_folder, size_t max_bytes)
{
    struct disk_cache *cache = malloc(sizeof *cache);
    if (!cache)
        return NULL;
    *cache = (struct disk_cache){.max_bytes = max_bytes, .lock = PTHREAD_MUTEX_INITIALIZER};
    snprintf(cache->path, sizeof cache->path, "%s/cache", data_folder);
    bool exists = folder_make(cache->path, &(struct error){0});
    cache->folder = exists ? open(cache->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    if (cache->folder < 0) {
        fault_report(
            FAULT_DISK_CACHE, errno,
            "The disk cache is off, as %s cannot be opened: %s. Make it writable for the server's "
            "user and restart, or set --disk-cache-size 0. Pictures are served all the same.",
            cache->path, strerror(errno));
        free(cache);
        return NULL;
    }
    sweep(cache, max_bytes);
    size_t capacity = capacity_of(cache);
    if (cache->bytes > capacity)
        sweep(cache, capacity);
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
    struct header header = {CODE_DIGEST,           result->key,
                            rendering->width,      rendering->height,
                            rendering->frames,     rendering->dropped,
                            rendering->is_excerpt, rendering->kept.first,
                            rendering->kept.last,  .picture = result->digest};
    header.warnings = rendering->warnings;
    memcpy(header.stopped_by, rendering->stopped_by, sizeof header.stopped_by);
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
        struct rendering rendering = {{bytes, size},
                                      header.width,
                                      header.height,
                                      .frames = header.frames,
                                      .dropped = header.dropped,
                                      .is_excerpt = header.is_excerpt,
                                      .kept = {header.first_kept, header.last_kept}};
        rendering.warnings = header.warnings;
        memcpy(rendering.stopped_by, header.stopped_by, sizeof header.stopped_by);
        result = result_new(*key, &rendering, NULL, &memory);
    } else {
        free(bytes);
    }
    memory_close(&memory);
    if (!result)
        return NULL;
    struct header expected = header_of(result);
    if (memcmp(&header, &expected, sizeof header) == 0)
        return result;
    result_release(result);
    return NULL;
}

struct result *disk_cache_get(struct disk_cache *cache, const struct key *key)
{
    if (!cache)
        return NULL;
    char name[NAME_SIZE];
    int file = openat(cache->folder, name_of(key, name), O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return NULL;
    struct result *result = read_entry(file, key);
    if (result)
        futimens(file, NULL);
    close(file);
    return result;
}

static bool write_all(int file, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t written = write(file, (const char *)bytes + done, size - done);
        if (written < 0)
            return false;
        done += (size_t)written;
    }
    return true;
}

/* Returns 0, or the errno of what failed. */
static int write_entry(const struct disk_cache *cache, const struct result *result)
{
    char name[NAME_SIZE], temporary[2 * NAME_SIZE];
    snprintf(temporary, sizeof temporary, "%s.%d", name_of(&result->key, name), (int)getpid());
    int file = openat(cache->folder, temporary, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    if (file < 0)
        return errno;
    struct header header = header_of(result);
    const struct encoded *picture = &result->rendering.file;
    bool whole =
        write_all(file, &header, sizeof header) && write_all(file, picture->bytes, picture->size);
    int cause = whole ? 0 : errno;
    if (close(file) != 0 && !cause)
        cause = errno;
    if (!cause && renameat(cache->folder, temporary, cache->folder, name) != 0)
        cause = errno;
    if (cause)
        unlinkat(cache->folder, temporary, 0);
    return cause;
}

void disk_cache_put(struct disk_cache *cache, const struct result *result)
{
    if (!cache)
        return;
    pthread_mutex_lock(&cache->lock);
    size_t capacity = capacity_of(cache);
    size_t bytes = on_disk(sizeof(struct header) + result->rendering.file.size);
    if (!result->rendering.file.size || bytes > capacity)
        bytes = 0; /* Nothing to keep, but others may have filled the disk meanwhile. */
    /* A tenth more than is needed goes, so that the folder is seldom listed. */
    if (cache->bytes + bytes > capacity)
        sweep(cache, (capacity - bytes) / 10 * 9);

    int cause = capacity ? 0 : ENOSPC;
    if (bytes && cache->bytes + bytes <= capacity) {
        cause = write_entry(cache, result);
        if (!cause)
            cache->bytes += bytes;
    }
    pthread_mutex_unlock(&cache->lock);
    if (cause)
        report(cache, cause);
}

size_t disk_cache_bytes(const struct disk_cache *cache)
{
    return cache ? cache->bytes : 0;
}
