#include "server/base/secret.h"

#include <sodium.h>
#include <string.h>

bool is_same_secret(struct span given, const char *secret)
{
    uint8_t ours[crypto_generichash_BYTES], theirs[sizeof ours];
    crypto_generichash(ours, sizeof ours, (const void *)secret, strlen(secret), NULL, 0);
    crypto_generichash(theirs, sizeof theirs, (const void *)given.data, given.size, NULL, 0);
    return sodium_memcmp(ours, theirs, sizeof ours) == 0;
}
