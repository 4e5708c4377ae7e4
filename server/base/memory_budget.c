/* Counting what is allocated does not bound what is resident, because malloc keeps freed pages.
 * That is wanted, since faulting them in again costs as much as a render. So the bytes freed since
 * the last malloc_trim() are counted too, and the heap is trimmed when both together could pass the
 * budget. */
#include "server/base/memory_budget.h"

#include "server/base/clock.h"

#include <assert.h>
#include <malloc.h>
#include <stdint.h>

enum {
    CONNECTIONS_GET_ONE_IN = 16,
    CONNECTIONS_MAY_TAKE_ONE_IN = 2,
    /* Freed memory may go this far past the budget, so that a full server does not trim for every
     * allocation. */
    TRIM_SLACK_BYTES = 4 << 20,
    TIGHT_AFTER_REFUSAL_MS = 500,
};

static size_t limit = SIZE_MAX / 4;
static struct memory_reclaimer cache;
/* Bytes. There is no lock: try_to_take() admits a charge by compare-and-swap. */
static _Atomic size_t in_accounts, in_connections, freed_since_trim;
static _Atomic int64_t tight_until_ns;

void memory_budget_set(size_t bytes, struct memory_reclaimer reclaimer)
{
    limit = bytes;
    cache = reclaimer;
    /* Where malloc is replaced, as by a sanitizer, glibc's own starts at its first trim, and
     * threads that trim together would race to start it. */
    malloc_trim(0);
}

static bool evict_one(void)
{
    return cache.evict_one && cache.evict_one(cache.context);
}

static void trim_if_needed(void)
{
    size_t freed = freed_since_trim;
    if (freed > TRIM_SLACK_BYTES &&
        in_accounts + in_connections + freed > limit + TRIM_SLACK_BYTES &&
        atomic_compare_exchange_strong(&freed_since_trim, &freed, 0))
        malloc_trim(0);
}

static bool try_to_take(size_t bytes)
{
    size_t connections = in_connections, before = in_accounts;
    size_t for_connections = MAX(connections, limit / CONNECTIONS_GET_ONE_IN);
    do
        if (before + bytes + for_connections > limit)
            return false;
    while (!atomic_compare_exchange_weak(&in_accounts, &before, before + bytes));
    return true;
}

bool memory_check_fits(size_t bytes, struct error *err)
{
    size_t most = limit - limit / CONNECTIONS_GET_ONE_IN;
    if (bytes <= most)
        return true;
    error_set(err, ERROR_TOO_LARGE,
              "This needs more memory than the %zu MiB that the server's --memory-limit and "
              "--cache-size allow a request.",
              most >> 20);
    error_hint(err,
               "Ask for less or send a smaller picture, or have the host raise --memory-limit.");
    err->is_memory_limit = true;
    return false;
}

/* The cache is not emptied for a charge that would be refused all the same. */
static bool could_fit_without_cache(size_t bytes)
{
    size_t cached = cache.bytes ? cache.bytes(cache.context) : 0;
    return in_accounts + in_connections + bytes <= limit + cached;
}

bool memory_charge(struct memory_account *account, size_t bytes, struct error *err)
{
    if (!memory_check_fits(account->bytes + account->held_elsewhere + bytes, err))
        return false;
    while (!try_to_take(bytes)) {
        if (!could_fit_without_cache(bytes) || !evict_one()) {
            tight_until_ns = now_ns() + (int64_t)TIGHT_AFTER_REFUSAL_MS * NS_PER_MS;
            return error_out_of_memory(err);
        }
    }
    account->bytes += bytes;
    trim_if_needed();
    return true;
}

void memory_force_charge(struct memory_account *account, size_t bytes)
{
    account->bytes += bytes;
    in_accounts += bytes;
}

void memory_refund(struct memory_account *account, size_t bytes)
{
    assert(bytes <= account->bytes);
    if (!bytes)
        return;
    freed_since_trim += bytes;
    account->bytes -= bytes;
    in_accounts -= bytes;
}

void memory_transfer(struct memory_account *from, struct memory_account *to, size_t bytes)
{
    size_t held = from->bytes, moved = MIN(bytes, held);
    from->bytes -= moved;
    to->bytes += moved;
    memory_force_charge(to, bytes - moved);
}

void memory_close(struct memory_account *account)
{
    memory_refund(account, account->bytes);
}

size_t memory_connection_allowance(void)
{
    return limit / CONNECTIONS_MAY_TAKE_ONE_IN;
}

bool memory_charge_connection(size_t bytes)
{
    in_connections += bytes;
    while (in_accounts + in_connections > limit)
        if (!evict_one())
            return false;
    trim_if_needed();
    return true;
}

void memory_refund_connection(size_t bytes)
{
    in_connections -= bytes;
}

struct memory_totals memory_totals(void)
{
    return (struct memory_totals){limit, in_accounts, in_connections};
}

bool memory_is_tight(void)
{
    return now_ns() < tight_until_ns || !could_fit_without_cache(limit / 4);
}
