/* ISA-L builds the code and the block's header (RFC 1951, 3.2.7), but cannot be told to leave out
 * its search for matches. So the symbols are written here. */
#include "core/encode/literal_blocks.h"

#include "core/base/cpu.h"

#include <string.h>

enum {
    END_OF_BLOCK = 256,
    CODES_PER_WRITE = 3, /* Of at most 15 bits each, after at most 7 left over. */
    TAIL_BYTES = 9,      /* The end of the block, and an empty stored block. */
};

static void count_bytes(uint64_t *counts, const uint8_t *bytes, size_t size)
{
    /* Several tables, so that a run of one value does not wait on one counter. */
    enum { TABLES = 4 };
    uint32_t partial[TABLES][256] = {0};
    size_t at = 0;
    for (; at + TABLES <= size; at += TABLES)
        for (int table = 0; table < TABLES; table++)
            partial[table][bytes[at + (size_t)table]]++;
    for (; at < size; at++)
        partial[0][bytes[at]]++;
    for (int table = 0; table < TABLES; table++)
        for (int byte = 0; byte < 256; byte++)
            counts[byte] += partial[table][byte];
}

size_t literal_code_build(struct isal_hufftables *code, const uint8_t *bytes, size_t size)
{
    struct isal_huff_histogram histogram = {.lit_len_histogram[END_OF_BLOCK] = 1};
    count_bytes(histogram.lit_len_histogram, bytes, size);
    isal_create_hufftables(code, &histogram);
    cpu_clear_vector_state();
    uint64_t bits = 0;
    for (int byte = 0; byte < 256; byte++)
        bits += histogram.lit_len_histogram[byte] * code->lit_table_sizes[byte];
    return code->deflate_hdr_count + 1 + (size_t)bits / 8 + TAIL_BYTES;
}

struct bit_writer {
    uint8_t *out;
    uint64_t bits;
    unsigned count;
};

static inline void add_bits(struct bit_writer *writer, uint64_t bits, unsigned count)
{
    writer->bits |= bits << writer->count;
    writer->count += count;
}

static inline void write_whole_bytes(struct bit_writer *writer)
{
    memcpy(writer->out, &writer->bits, sizeof writer->bits);
    writer->out += writer->count / 8;
    writer->bits >>= writer->count / 8 * 8;
    writer->count %= 8;
}

static inline void add_symbol(struct bit_writer *writer, const struct isal_hufftables *code,
                              int symbol)
{
    add_bits(writer, code->lit_table[symbol], code->lit_table_sizes[symbol]);
}

size_t literal_blocks_write(const struct isal_hufftables *code, const uint8_t *bytes, size_t size,
                            bool is_last, uint8_t *out)
{
    memcpy(out, code->deflate_hdr, code->deflate_hdr_count);
    out[0] &= (uint8_t)~1; /* This is not the final block. */
    struct bit_writer writer = {.out = out + code->deflate_hdr_count};
    unsigned extra_bits = code->deflate_hdr_extra_bits;
    add_bits(&writer, code->deflate_hdr[code->deflate_hdr_count] & ((1U << extra_bits) - 1),
             extra_bits);
    size_t at = 0;
    for (; at + CODES_PER_WRITE <= size; at += CODES_PER_WRITE) {
        for (size_t i = 0; i < CODES_PER_WRITE; i++)
            add_symbol(&writer, code, bytes[at + i]);
        write_whole_bytes(&writer);
    }
    for (; at < size; at++)
        add_symbol(&writer, code, bytes[at]);
    add_symbol(&writer, code, END_OF_BLOCK);

    /* An empty stored block: its header, padding to a byte, its length and that length inverted. */
    add_bits(&writer, is_last, 3);
    write_whole_bytes(&writer);
    add_bits(&writer, 0, -writer.count % 8);
    add_bits(&writer, 0xffff0000, 32);
    write_whole_bytes(&writer);
    return (size_t)(writer.out - out);
}
