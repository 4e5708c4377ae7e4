/* The process's account of large memory: renders at work, uploads, and results, whether cached or
 * held by a reader. It is the process that runs out of memory, so there is only the one. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Until this is called there is no limit. */
void ledger_set_limit(size_t bytes);

/* Counts `bytes` if they fit. A negative number gives them back. */
bool ledger_try(ptrdiff_t bytes);
/* Counts memory that already exists, fit or not. */
void ledger_add(ptrdiff_t bytes);

size_t ledger_used(void);
/* Whether three quarters are in use. */
bool ledger_is_tight(void);
