#include "server/http/encoding.h"

#include <libdeflate.h>
#include <stdlib.h>

enum {
    /* Less fits in one packet anyway. */
    LEAST_BYTES = 1024,
    /* This runs on an HTTP thread, so above this size the fastest level is used. */
    LARGE_BYTES = 128 << 10,
    COMPRESSOR_BYTES = 1 << 20,
};

bool encoding_is_accepted(const struct exchange *exchange, const char *coding)
{
    bool accepted = false;
    for (struct span list = exchange_header(exchange, "Accept-Encoding"); list.data;) {
        struct span options = span_cut(&list, ',');
        if (!span_is_caseless(span_trim(span_cut(&options, ';')), coding))
            continue;
        const char *quality = span_find(options, "q=");
        accepted = !quality || strtod(quality + 2, NULL) > 0;
    }
    return accepted;
}

/* The compressed size of a reply can give away a secret in it (BREACH). Only the replies to changes
 * and to bearers of a token hold any. */
bool encoding_suits(const struct exchange *exchange, const struct buffer *body)
{
    return body->size >= LEAST_BYTES && !body->failed && exchange->method == METHOD_GET &&
           !exchange_header(exchange, "Authorization").data;
}

bool encoding_gzip(struct exchange *exchange, struct buffer *body)
{
    /* Text that would not shrink by a tenth is sent as it is. */
    size_t room = body->size - body->size / 10;
    if (!exchange_reserve(exchange, COMPRESSOR_BYTES + 2 * room, &(struct error){0}))
        return false;
    struct libdeflate_compressor *compressor =
        libdeflate_alloc_compressor(body->size > LARGE_BYTES ? 1 : 6);
    char *packed = malloc(room);
    size_t size = compressor && packed
                      ? libdeflate_gzip_compress(compressor, body->data, body->size, packed, room)
                      : 0;
    struct buffer smaller = {0};
    if (size)
        buffer_add(&smaller, packed, size);
    libdeflate_free_compressor(compressor);
    free(packed);
    if (!smaller.size)
        return false;
    buffer_free(body);
    *body = smaller;
    return true;
}
