#include "server/http/encoding.h"

#include <libdeflate.h>
#include <stdlib.h>

enum {
    /* Less fits in one packet anyway. */
    LEAST_BYTES = 1024,
    /* The work is done on an HTTP thread, with memory that is not counted, so it is kept small. */
    MOST_BYTES = 512 << 10,
    LEVEL = 6,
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
    return body->size >= LEAST_BYTES && body->size <= MOST_BYTES && !body->failed &&
           exchange->method == METHOD_GET && !exchange_header(exchange, "Authorization").data;
}

bool encoding_gzip(struct buffer *body)
{
    if (memory_is_tight())
        return false;
    /* Text that would not shrink by a tenth is sent as it is. */
    size_t room = body->size - body->size / 10;
    struct buffer packed = {0};
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(LEVEL);
    size_t size =
        compressor && buffer_extend(&packed, room)
            ? libdeflate_gzip_compress(compressor, body->data, body->size, packed.data, room)
            : 0;
    if (size) /* It fits in the memory that the reply has been charged for. */
        buffer_set(body, (struct span){packed.data, size});
    libdeflate_free_compressor(compressor);
    buffer_free(&packed);
    return size > 0;
}
