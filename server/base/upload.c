#include "server/base/upload.h"

#include <assert.h>
#include <string.h>
#include <sys/mman.h>

enum { FIRST_CAPACITY = 64 << 10 };

static bool grow(struct upload *upload, size_t needed)
{
    size_t capacity = MAX(upload->capacity, FIRST_CAPACITY);
    while (capacity < needed)
        capacity *= 2;
    void *data = upload->data ? mremap(upload->data, upload->capacity, capacity, MREMAP_MAYMOVE)
                              : mmap(NULL, capacity, PROT_READ | PROT_WRITE,
                                     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (data == MAP_FAILED)
        return false;
    madvise(data, capacity, MADV_NOHUGEPAGE); /* Or one byte could make 2 MiB resident. */
    upload->data = data;
    upload->capacity = capacity;
    return true;
}

bool upload_append(struct upload *upload, struct span piece, struct error *err)
{
    /* New pages are all zeros, so one spare byte is the NUL. */
    size_t needed = upload->size + piece.size + 1;
    if (needed > upload->capacity && !grow(upload, needed))
        return error_out_of_memory(err);
    if (!memory_charge(&upload->memory, piece.size, err))
        return false;
    memcpy(upload->data + upload->size, piece.data, piece.size);
    upload->size += piece.size;
    return true;
}

struct span upload_span(const struct upload *upload)
{
    return (struct span){upload->data ? upload->data : "", upload->size};
}

void upload_move(struct upload *from, struct upload *to)
{
    assert(!to->data);
    *to = (struct upload){from->data, from->size, .capacity = from->capacity};
    memory_transfer(&from->memory, &to->memory, from->size);
    *from = (struct upload){0};
}

void upload_free(struct upload *upload)
{
    if (upload->data)
        munmap(upload->data, upload->capacity);
    memory_close(&upload->memory);
    *upload = (struct upload){0};
}
