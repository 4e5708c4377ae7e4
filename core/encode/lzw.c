/* LZW gives a code to each string of pixels that it has met. It reads the longest string that has a
 * code, writes that code, and gives the next free one to the string plus the pixel after it. When
 * all 4,096 codes are taken, a clear code starts the dictionary afresh.
 *
 * The dictionary is a trie held as a plain table, so a pixel costs one load and no search. Where a
 * string would end, it may go on through another index that shows the same or, in lossy LZW, nearly
 * the same. */
#include "core/encode/lzw.h"

#include <assert.h>
#include <string.h>

enum {
    MAX_CODE_BITS = 12,
    MAX_CODES = 1 << MAX_CODE_BITS,
    /* The clear and end codes, and one for each index, are taken from the start. */
    FEWEST_FREE_CODES = MAX_CODES - (1 << LZW_MAX_INDEX_BITS) - 2,
    /* Rows a power of two apart would compete for the same sets of the CPU's cache. */
    ROW_SLOTS = MAX_CODES + 288,
    SUB_BLOCK_BYTES = 255,
    PIXELS_BETWEEN_CHECKS = 1 << 18,
};

struct dictionary {
    /* The slot in `children` that each code fills. Emptying only those is far quicker than
     * clearing the table. */
    uint32_t slots[MAX_CODES];
    /* At slot_of(): the code of a string plus one pixel, or 0 if that has none. */
    uint16_t children[];
};

/* Packs codes into bytes, lowest bit first. */
struct bit_writer {
    uint8_t *at;
    uint64_t pending;
    unsigned pending_bits;
};

/* Strings that end in one colour lie together, which keeps runs of it in the CPU's cache. */
static inline uint32_t slot_of(unsigned code, uint8_t pixel)
{
    return (uint32_t)pixel * ROW_SLOTS + code;
}

/* Stores a whole word each time, without a branch, so the output needs that much slack. */
static inline void write_code(struct bit_writer *writer, unsigned code, unsigned bits)
{
    writer->pending |= (uint64_t)code << writer->pending_bits;
    writer->pending_bits += bits;
    memcpy(writer->at, &writer->pending, sizeof writer->pending);
    writer->at += writer->pending_bits / 8;
    writer->pending >>= writer->pending_bits / 8 * 8;
    writer->pending_bits %= 8;
}

/* The code of a string plus something that may stand in for `pixel`, or 0. */
static unsigned find_stand_in(const struct dictionary *dictionary, unsigned code,
                              const uint8_t *pixel, const struct lzw_image *image)
{
    uint8_t other = image->others[pixel - image->indices];
    if (image->others_is_mask && other)
        return 0;
    if (!image->others_is_mask && other != *pixel)
        return dictionary->children[slot_of(code, other)];
    for (int i = 0; image->near && *pixel != image->forbidden && i < image->near->counts[*pixel];
         i++) {
        uint8_t near = image->near->indices[*pixel][i];
        unsigned longer = dictionary->children[slot_of(code, near)];
        if (longer && near != image->forbidden)
            return longer;
    }
    return 0;
}

/* Moves `*cursor` past the longest string that has a code, and returns that code. */
static inline unsigned longest_match(const struct dictionary *dictionary, const uint8_t **cursor,
                                     const uint8_t *end, const struct lzw_image *choices)
{
    const uint8_t *pixel = *cursor;
    unsigned code = *pixel++;
    for (; pixel < end; pixel++) {
        unsigned longer = dictionary->children[slot_of(code, *pixel)];
        if (!longer && choices)
            longer = find_stand_in(dictionary, code, pixel, choices);
        if (!longer)
            break;
        code = longer;
    }
    *cursor = pixel;
    return code;
}

/* Writes codes until the dictionary is full or the pixels run out, and then a clear or an end code.
 * Leaves the dictionary empty, and returns the first pixel that it did not read. */
static const uint8_t *fill_dictionary(struct dictionary *dictionary, const uint8_t *pixel,
                                      const struct lzw_image *image, struct bit_writer *out)
{
    const uint8_t *end = image->indices + image->count;
    const struct lzw_image *choices = image->others ? image : NULL;
    const int index_bits = image->index_bits;
    const unsigned clear_code = 1U << index_bits, end_code = clear_code + 1;
    unsigned next_code = end_code + 1, code_bits = (unsigned)index_bits + 1;
    struct bit_writer writer = *out; /* A local copy stays in registers. */
    for (;;) {
        unsigned code = longest_match(dictionary, &pixel, end, choices);
        write_code(&writer, code, code_bits);
        if (next_code == MAX_CODES)
            break;
        /* A decoder widens its codes here whether or not another string follows. */
        if (next_code == 1U << code_bits)
            code_bits++;
        if (pixel == end)
            break;
        dictionary->slots[next_code] = slot_of(code, *pixel);
        dictionary->children[slot_of(code, *pixel)] = (uint16_t)next_code++;
    }
    write_code(&writer, pixel == end ? end_code : clear_code, code_bits);
    *out = writer;
    for (unsigned code = end_code + 1; code < next_code; code++)
        dictionary->children[dictionary->slots[code]] = 0;
    return pixel;
}

/* At worst each pixel takes a code of its own. Then come the first clear code, and a clear or an
 * end code for each dictionary. */
static size_t packed_bound(size_t count)
{
    size_t codes = count + 1 + (count / FEWEST_FREE_CODES + 1);
    return (codes * MAX_CODE_BITS + 7) / 8;
}

size_t lzw_bound(size_t count)
{
    size_t packed = packed_bound(count), sub_blocks = packed / SUB_BLOCK_BYTES + 1;
    return 1 + sub_blocks + packed + 1;
}

static uint8_t *write_sub_blocks(uint8_t *out, const uint8_t *bytes, size_t size)
{
    for (size_t done = 0; done < size; done += SUB_BLOCK_BYTES) {
        size_t length = MIN(size - done, SUB_BLOCK_BYTES);
        *out++ = (uint8_t)length;
        out = mempcpy(out, bytes + done, length);
    }
    *out++ = 0;
    return out;
}

static struct dictionary *empty_dictionary(struct scratch_buffer *scratch, int index_bits,
                                           struct render_context *ctx, struct error *err)
{
    size_t size = sizeof(struct dictionary) + (sizeof(uint16_t) * ROW_SLOTS << index_bits);
    if (!scratch->bytes || scratch->size < size) {
        if (!scratch_buffer_grow(ctx, scratch, size, err))
            return NULL;
        memset(scratch->bytes, 0, size);
    }
    return (struct dictionary *)scratch->bytes;
}

size_t lzw_compress(struct lzw_encoder *encoder, const struct lzw_image *image, uint8_t *out,
                    struct render_context *ctx, struct error *err)
{
    size_t count = image->count;
    int index_bits = image->index_bits;
    assert(count && index_bits >= LZW_MIN_INDEX_BITS && index_bits <= LZW_MAX_INDEX_BITS);
    struct dictionary *dictionary = empty_dictionary(&encoder->dictionary, index_bits, ctx, err);
    if (!dictionary ||
        !scratch_buffer_grow(ctx, &encoder->codes, packed_bound(count) + sizeof(uint64_t), err))
        return 0;

    struct bit_writer writer = {.at = encoder->codes.bytes};
    write_code(&writer, 1U << index_bits, (unsigned)index_bits + 1);
    const uint8_t *pixel = image->indices, *end = pixel + count, *checked = pixel;
    while (pixel < end) {
        if (pixel - checked >= PIXELS_BETWEEN_CHECKS) {
            if (!render_checkpoint(ctx, err))
                return 0;
            checked = pixel;
        }
        pixel = fill_dictionary(dictionary, pixel, image, &writer);
    }
    size_t packed = (size_t)(writer.at - encoder->codes.bytes) + (writer.pending_bits > 0);
    assert(packed <= packed_bound(count));
    out[0] = (uint8_t)index_bits;
    return (size_t)(write_sub_blocks(out + 1, encoder->codes.bytes, packed) - out);
}

void lzw_encoder_release(struct lzw_encoder *encoder)
{
    render_free(encoder->dictionary.bytes);
    render_free(encoder->codes.bytes);
    *encoder = (struct lzw_encoder){0};
}
