/* CFRS[]'s text and links, and its stamps against a plain turtle. */
#include "core/languages/cfrs/cfrs.h"
#include "tests/support/fuzzing.h"
#include "tests/support/plain.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_program((struct program){.language = &cfrs_language},
                 (struct span){(const char *)data, size});
    char code[CFRS_MAX_COMMANDS];
    size_t length = size ? MIN(size - 1, sizeof code) : 0;
    for (size_t i = 0; i < length; i++)
        code[i] = "CFRS[]F["[data[i + 1] % 8];
    if (size && !cfrs_agrees((struct span){code, length}, 1U + data[0] * data[0]))
        abort();
    return 0;
}
