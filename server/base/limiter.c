/* Rate limiting by the generic cell rate algorithm (GCRA), which is a token bucket kept as one
 * timestamp: the time at which the client's allowance will be whole again. A charge moves that time
 * later, and the allowance is used up when it lies a whole period ahead. */
#include "server/base/limiter.h"

#include "server/base/clock.h"

#include <pthread.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

/* The table is set-associative and never grows. A keyed hash (SipHash) picks the set, and a new
 * client replaces the one in it who owes least. */
enum { SETS = 4096, WAYS = 4 };

struct account {
    struct address client;
    int64_t full_at_ns; /* When its allowance is whole again. */
};

struct limiter {
    double ns_per_unit; /* How long one unit of the allowance takes to come back. */
    int64_t period_ns;
    uint8_t secret[crypto_shorthash_KEYBYTES];
    pthread_mutex_t lock; /* Guards `accounts`. */
    struct account accounts[SETS][WAYS];
};

struct limiter *limiter_new(double allowance, int period_s)
{
    struct limiter *limiter = calloc(1, sizeof *limiter);
    if (!limiter)
        return NULL;
    limiter->period_ns = period_s * NS_PER_S;
    limiter->ns_per_unit = (double)limiter->period_ns / allowance;
    crypto_shorthash_keygen(limiter->secret);
    pthread_mutex_init(&limiter->lock, NULL);
    return limiter;
}

void limiter_free(struct limiter *limiter)
{
    free(limiter);
}

/* Returns how long the client's account needs to be whole with `cost_ns` added. The cost is charged
 * unless that time is over `most_ns`. */
static int64_t update(struct limiter *limiter, struct address client, int64_t cost_ns,
                      int64_t most_ns)
{
    uint64_t hash;
    client = address_owner(client);
    crypto_shorthash((uint8_t *)&hash, client.bytes, sizeof client.bytes, limiter->secret);
    struct account *set = limiter->accounts[hash % SETS], *place = set;
    int64_t now = now_ns(), owed_ns = cost_ns;
    pthread_mutex_lock(&limiter->lock);
    for (struct account *account = set; account < set + WAYS; account++) {
        if (memcmp(&account->client, &client, sizeof client) == 0) {
            owed_ns += MAX(account->full_at_ns - now, 0);
            place = account;
            break;
        }
        if (account->full_at_ns < place->full_at_ns)
            place = account;
    }
    if (cost_ns && owed_ns <= most_ns)
        *place = (struct account){client, now + owed_ns};
    pthread_mutex_unlock(&limiter->lock);
    return owed_ns;
}

static int seconds_until_allowed(const struct limiter *limiter, int64_t owed_ns)
{
    int64_t short_ns = owed_ns - limiter->period_ns;
    return short_ns > 0 ? (int)((short_ns + NS_PER_S - 1) / NS_PER_S) : 0;
}

static int64_t cost_in_ns(const struct limiter *limiter, double cost)
{
    return (int64_t)(cost * limiter->ns_per_unit);
}

int limiter_wait_s(struct limiter *limiter, struct address client, double needed)
{
    if (!limiter)
        return 0;
    return seconds_until_allowed(limiter,
                                 update(limiter, client, 0, 0) + cost_in_ns(limiter, needed));
}

int limiter_try_spend(struct limiter *limiter, struct address client, double cost)
{
    if (!limiter)
        return 0;
    int64_t owed_ns = update(limiter, client, cost_in_ns(limiter, cost), limiter->period_ns);
    return seconds_until_allowed(limiter, owed_ns);
}

void limiter_charge(struct limiter *limiter, struct address client, double cost)
{
    if (limiter)
        update(limiter, client, cost_in_ns(limiter, cost), INT64_MAX);
}
