/* An allowance for each client that refills at a steady rate. Threads may share it. A NULL limiter
 * allows everything. */
#pragma once

#include "server/base/address.h"
#include "server/base/error_kinds.h"

struct limiter;

/* A client starts with `allowance`, and gets that much back in `period_s`. NULL if out of memory.
 */
struct limiter *limiter_new(double allowance, int period_s);
void limiter_free(struct limiter *limiter);

/* Seconds until the client has `needed`; 0 if it has now. */
int limiter_wait_s(struct limiter *limiter, struct address client, double needed);
/* The same, and if that is 0 the cost is charged in the same step, so threads cannot share a unit.
 */
int limiter_try_spend(struct limiter *limiter, struct address client, double cost);
/* May leave the client in debt. */
void limiter_charge(struct limiter *limiter, struct address client, double cost);
