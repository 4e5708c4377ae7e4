#include "server/request/request.h"

#include <sodium.h>

/* Each piece goes in after its length, so that no two lists of pieces read alike. */
static void digest_piece(crypto_generichash_state *state, struct span piece)
{
    uint64_t size = piece.size;
    crypto_generichash_update(state, (const void *)&size, sizeof size);
    if (size)
        crypto_generichash_update(state, (const void *)piece.data, size);
}

struct key request_key(const struct request *request)
{
    struct key key;
    struct buffer query = {0};
    crypto_generichash_state state;
    request_add_query(request, &query);
    crypto_generichash_init(&state, NULL, 0, sizeof key.bytes);
    digest_piece(&state, span_of(request->program.language->name));
    digest_piece(&state, span_of(request->options.format ? request->options.format->name : ""));
    digest_piece(&state, (struct span){(const char *)&request->options.least_size, sizeof(int)});
    digest_piece(&state, span_of(request->program.keeps_partial ? "partial" : ""));
    digest_piece(&state, request->program.code);
    digest_piece(&state, buffer_span(&query));
    if (request->program.source_file.data)
        digest_piece(&state, request->program.source_file);
    crypto_generichash_final(&state, key.bytes, sizeof key.bytes);
    if (query.failed) /* Out of memory: a random key only costs a cache miss. */
        randombytes_buf(key.bytes, sizeof key.bytes);
    buffer_free(&query);
    return key;
}
