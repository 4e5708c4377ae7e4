/* A fast 128-bit digest (XXH3). It tells contents apart, but is no defence against a forger. */
#pragma once

#include <stddef.h>
#include <stdint.h>

struct digest {
    uint64_t high, low;
};

struct digest digest_of(const void *bytes, size_t size);
