#include "server/ledger.h"

#include <stdatomic.h>
#include <stdint.h>

static _Atomic ptrdiff_t used, limit = PTRDIFF_MAX;

void ledger_set_limit(size_t bytes)
{
    limit = (ptrdiff_t)bytes;
}

bool ledger_try(ptrdiff_t bytes)
{
    ptrdiff_t before = used;
    do
        if (bytes > 0 && bytes > limit - before)
            return false;
    while (!atomic_compare_exchange_weak(&used, &before, before + bytes));
    return true;
}

void ledger_add(ptrdiff_t bytes)
{
    used += bytes;
}

size_t ledger_used(void)
{
    return (size_t)used;
}

bool ledger_is_tight(void)
{
    return used > limit / 4 * 3;
}
