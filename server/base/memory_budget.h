/* The process's budget of memory: --memory-limit and --cache-size together.
 *
 * Whatever holds much memory (a render, an upload, a reply, a result) has an account, charges it
 * before allocating, and closes it after freeing. Work may use what the cache is not using, and the
 * cache gives way when the budget is full. Any thread may call these. */
#pragma once

#include "core/base/error.h"

#include <stdatomic.h>
#include <stddef.h>

/* What one owner holds. Start with {0}. */
struct memory_account {
    _Atomic size_t bytes;
    /* What the same request holds in other accounts. It decides whether a charge could ever fit. */
    size_t held_elsewhere;
};

/* The memory that can be had back at no cost but speed: the cache's. */
struct memory_reclaimer {
    size_t (*bytes)(void *context);
    /* Lets go of something. Returns false if there is nothing left. */
    bool (*evict_one)(void *context);
    void *context;
};

/* Call before any other thread starts. Until then there is no limit. */
void memory_budget_set(size_t bytes, struct memory_reclaimer reclaimer);

/* Fails with `overloaded` if the memory is in use, and with `too_large` if the request would not
 * fit even on an idle server. Must not be called with the cache's lock held. */
bool memory_charge(struct memory_account *account, size_t bytes, struct error *err);
/* The second of those checks alone, for a request that says in advance how much it needs. */
bool memory_check_fits(size_t bytes, struct error *err);
/* Counts memory that already exists, fit or not. */
void memory_force_charge(struct memory_account *account, size_t bytes);
void memory_refund(struct memory_account *account, size_t bytes);
/* Hands memory to a new owner, with no moment at which others could take its place. What `from`
 * does not hold is charged by force. */
void memory_transfer(struct memory_account *from, struct memory_account *to, size_t bytes);
/* Refunds all that is left. */
void memory_close(struct memory_account *account);

/* Connections are counted apart. Work always leaves a sixteenth of the budget to them, so that a
 * full server can still answer, and they may take half. */
size_t memory_connection_allowance(void);
/* Always counts them. Returns false if they do not fit, and another should then be closed. */
bool memory_charge_connection(size_t bytes);
void memory_refund_connection(size_t bytes);

struct memory_totals {
    size_t limit, in_accounts, in_connections;
};

struct memory_totals memory_totals(void);

/* Whether slow clients should be made to give memory up: a charge has just been refused, or three
 * quarters of the budget is held by others than the cache. */
bool memory_is_tight(void);
