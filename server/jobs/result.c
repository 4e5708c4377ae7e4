#include "server/jobs/result.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

struct result *result_new(struct key key, struct rendering *rendering, const struct error *error,
                          struct memory_account *payer)
{
    size_t size = sizeof(struct result) + (error ? sizeof *error : 0);
    struct result *result = malloc(size);
    if (!result) {
        rendering_release(rendering);
        return NULL;
    }
    *result = (struct result){.references = 1, .key = key};
    if (error) {
        result->error = (struct error *)(result + 1);
        *result->error = *error;
    } else {
        result->rendering = *rendering;
        size += rendering->file.size + rendering->output.capacity;
        size += rendering->delays_ms ? (size_t)rendering->frames * sizeof(int64_t) : 0;
        result->digest = digest_of(rendering->file.bytes, rendering->file.size);
        snprintf(result->etag, sizeof result->etag, "\"%016" PRIx64 "%016" PRIx64 "\"",
                 result->digest.high, result->digest.low);
    }
    memory_transfer(payer, &result->memory, size);
    return result;
}

struct result *result_retain(struct result *result)
{
    result->references++;
    return result;
}

void result_release(struct result *result)
{
    if (!result || --result->references)
        return;
    rendering_release(&result->rendering);
    memory_close(&result->memory);
    free(result);
}
