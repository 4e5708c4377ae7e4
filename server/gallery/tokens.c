#include "server/gallery/tokens.h"

#include "core/base/text.h"

#include <sodium.h>
#include <string.h>

const char *hash_of_texts(char hash[HASH_TEXT_SIZE], struct span first, struct span second,
                          struct span third)
{
    const struct span pieces[] = {first, second, third};
    uint8_t bytes[HASH_TEXT_SIZE / 2];
    crypto_generichash_state state;
    crypto_generichash_init(&state, NULL, 0, sizeof bytes);
    for (int i = 0; i < COUNT_OF(pieces); i++) {
        if (pieces[i].size)
            crypto_generichash_update(&state, (const void *)pieces[i].data, pieces[i].size);
        crypto_generichash_update(&state, (const void *)"", 1);
    }
    crypto_generichash_final(&state, bytes, sizeof bytes);
    return sodium_bin2hex(hash, HASH_TEXT_SIZE, bytes, sizeof bytes);
}

const char *hash_of_token(char hash[HASH_TEXT_SIZE], struct span token)
{
    return hash_of_texts(hash, span_of("token"), token, span_of(""));
}

void add_random_token(struct buffer *out)
{
    char bytes[TOKEN_LENGTH / 4 * 3];
    randombytes_buf(bytes, sizeof bytes);
    base64url_encode(out, (struct span){bytes, sizeof bytes});
}

void add_random_id(struct buffer *out, int length)
{
    /* No vowels, so that an id spells no word, and nothing that looks like something else. */
    static const char alphabet[] = "23456789bcdfghjkmnpqrstvwxyz";
    for (int i = 0; i < length; i++)
        buffer_add_byte(out, alphabet[randombytes_uniform(sizeof alphabet - 1)]);
}

bool is_id(struct span id)
{
    enum { MAX_ID = 40 };
    return id.size && id.size <= MAX_ID &&
           strspn(id.data, "abcdefghijklmnopqrstuvwxyz0123456789-") == id.size;
}
