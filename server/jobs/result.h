/* What came of a request: a rendering or an error. Immutable and counted, so that the cache can
 * drop one while a slow reader still has it. */
#pragma once

#include "core/base/digest.h"
#include "server/request/request.h"

struct result {
    atomic_int references;
    struct key key;
    struct error *error; /* NULL if it rendered. */
    struct rendering rendering;
    struct digest digest; /* Of the file. */
    char etag[sizeof "\"0123456789abcdef0123456789abcdef\""];
    struct memory_account memory; /* All of it, which is also its size in the cache. */
    /* The cache's own, under its lock. */
    struct result *next_in_bucket, *newer, *older;
};

/* Takes over `rendering`, unless `error` is set, and the charge for it from `payer`. Returns NULL
 * when out of memory. */
struct result *result_new(struct key key, struct rendering *rendering, const struct error *error,
                          struct memory_account *payer);
struct result *result_retain(struct result *result);
void result_release(struct result *result);
