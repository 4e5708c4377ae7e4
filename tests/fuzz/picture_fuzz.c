/* The readers of PNG, APNG, JPEG, WebP, GIF, EXIF and colour profiles, with shrinking. */
#include "core/decode/decode.h"
#include "tests/support/fuzzing.h"

#include <assert.h>
#include <libdeflate.h>
#include <png.h>

/* Otherwise nearly every mutation of a PNG would stop at its checksum. */
static void mend_checksums(uint8_t *file, size_t size)
{
    for (size_t at = 8, length;
         at + 12 <= size && (length = png_get_uint_32(file + at)) <= size - at - 12;
         at += length + 12)
        png_save_uint_32(file + at + 8 + length, libdeflate_crc32(0, file + at + 4, length + 4));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer file = {0};
    buffer_add(&file, data, size);
    if (span_starts_with(buffer_span(&file), "\x89PNG"))
        mend_checksums((uint8_t *)file.data, size);
    struct render_context ctx = fuzz_context();
    struct picture picture;
    struct error err = {0};
    render_enter(&ctx);
    bool ok =
        picture_decode_photo(buffer_span(&file), size % 3 ? 0 : 16,
                             (struct background){size % 7 ? BACKGROUND_WHITE : BACKGROUND_NONE, 0},
                             &picture, &(struct warnings){""}, &ctx, &err);
    assert(ok ? picture.rgba && picture.width && picture.height : !picture.rgba && *err.message);
    render_free(picture.rgba);
    buffer_free(&file);
    return 0;
}
