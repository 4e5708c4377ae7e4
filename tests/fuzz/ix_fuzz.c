/* ix's lexer, compiler and machine, on a picture of 3 by 2, and then the row machine against the
 * plain one. */
#include "core/base/text.h"
#include "core/languages/ix/ix.h"
#include "tests/support/fuzzing.h"
#include "tests/support/ix_agreement.h"

#include <png.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static char file[200];
    static png_alloc_size_t file_size;
    if (!file_size) {
        file_size = sizeof file;
        png_image image = {
            .version = PNG_IMAGE_VERSION, .width = 3, .height = 2, .format = PNG_FORMAT_RGB};
        png_image_write_to_memory(&image, file, &file_size, 0,
                                  "\0\0\0abc\xff\0\xff"
                                  "123\x80\x80\x80zA!",
                                  0, NULL);
    }
    fuzz_program((struct program){.language = &ix_language,
                                  .source_file = {file, file_size},
                                  .sliders = {-1, 3, INT32_MAX}},
                 (struct span){(const char *)data, size});
    struct buffer text = {0};
    buffer_add_string(&text, " ");
    text_add_repaired(&text, (struct span){(const char *)data, size});
    uint8_t out[IX_TEST_BYTES];
    if (ix_compare_machines(buffer_span(&text), out) == IX_ROWS_DIFFER)
        abort();
    buffer_free(&text);
    return 0;
}
