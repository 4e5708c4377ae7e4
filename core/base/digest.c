#include "core/base/digest.h"

#include "core/base/cpu.h"

#include <xxhash.h>
/* Where the library has it, this header switches to the widest vectors that the CPU has. */
#if defined(__x86_64__) && __has_include(<xxh_x86dispatch.h>)
#include <xxh_x86dispatch.h>
#endif

struct digest digest_of(const void *bytes, size_t size)
{
    XXH128_hash_t hash = XXH3_128bits(bytes, size);
    cpu_clear_vector_state();
    return (struct digest){hash.high64, hash.low64};
}
