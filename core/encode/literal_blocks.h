/* Deflate blocks with Huffman coding alone. Noise has no matches, and looking for them is most of a
 * compressor's time. */
#pragma once

#include <isa-l/igzip_lib.h>
#include <stdbool.h>
#include <stddef.h>

/* Makes a code for some bytes. Returns how many bytes their blocks will take, at most. */
size_t literal_code_build(struct isal_hufftables *code, const uint8_t *bytes, size_t size);

/* Writes blocks that end on a byte, and returns their size. It may touch 8 bytes past that. */
size_t literal_blocks_write(const struct isal_hufftables *code, const uint8_t *bytes, size_t size,
                            bool is_last, uint8_t *out);
