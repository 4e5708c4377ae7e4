#include "server/jobs/cache.h"
#include "tests/support/unit.h"

#include <stdlib.h>

enum { FILE_BYTES = 10000 };

static void put(struct cache *cache, uint8_t name, size_t size)
{
    struct rendering rendering = {.file = {calloc(1, size), size}};
    struct result *result =
        result_new((struct key){{name}}, &rendering, NULL, &(struct memory_account){0});
    cache_put(cache, result);
    result_release(result);
}

static bool has(struct cache *cache, uint8_t name)
{
    struct result *result = cache_get(cache, &(struct key){{name}});
    bool found = result;
    result_release(result);
    return found;
}

TEST(the_least_recently_used_goes_first)
{
    struct cache *cache = cache_new(3 * (FILE_BYTES + sizeof(struct result)));
    for (uint8_t name = 1; name <= 3; name++)
        put(cache, name, FILE_BYTES);
    assert_true(has(cache, 1));
    put(cache, 4, FILE_BYTES);
    assert_false(has(cache, 2));
    assert_true(has(cache, 1) && has(cache, 3) && has(cache, 4));
    put(cache, 5, 4 * FILE_BYTES);
    assert_true(!has(cache, 5) && has(cache, 1));
    cache_free(cache);
    assert_int_equal(memory_totals().in_accounts, 0);
}

TEST(a_reader_keeps_an_evicted_result_and_it_stays_counted)
{
    struct cache *cache = cache_new(FILE_BYTES + sizeof(struct result));
    put(cache, 1, FILE_BYTES);
    struct result *held = cache_get(cache, &(struct key){{1}});
    put(cache, 2, FILE_BYTES);
    assert_false(has(cache, 1));
    assert_int_equal(held->rendering.file.bytes[FILE_BYTES - 1], 0);
    assert_int_equal(memory_totals().in_accounts, 2 * cache_bytes(cache));
    result_release(held);
    cache_free(cache);
}

MAIN(RUN(the_least_recently_used_goes_first),
     RUN(a_reader_keeps_an_evicted_result_and_it_stays_counted))
