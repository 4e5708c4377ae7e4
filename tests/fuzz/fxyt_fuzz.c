/* The optimised kernels against the interpreter. Two bytes choose y and t; each of the others is a
 * command or a phrase, so that no mutation is wasted on text that cleaning would drop. */
#include "core/languages/fxyt/code.h"
#include "tests/support/agreement.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char commands[] = FXYT_COMMANDS;
    static const char *const phrases[] = {
        "N2147483647", "NN2147483647-N1-", "NN1-", "N2097151", "N46341", "N256%", "N255&", "N4/",
        "N7/",         "XN128-",           "XY*",  "YT-",      "D*",     "N2[",   "XY>[",  "XN64/[",
        "DN3%[",       "N240[]",           "N1+",  "CRCRC"};
    if (size < 2)
        return 0;
    struct buffer code = {0};
    for (size_t i = 2; i < size; i++) {
        int choice = data[i] % (COUNT_OF(commands) - 1 + COUNT_OF(phrases));
        if (choice < COUNT_OF(phrases))
            buffer_add_string(&code, phrases[choice]);
        else
            buffer_add_byte(&code, commands[choice - COUNT_OF(phrases)]);
    }
    buffer_truncate(&code, FXYT_MAX_COMMANDS);
    /* Now and then, enough rows for the batch machine to have several groups. */
    if (!kernels_agree_on_rows(buffer_span(&code), data[0], data[1] % 64 ? 1 : 17, data[1]))
        abort();
    buffer_free(&code);
    return 0;
}
