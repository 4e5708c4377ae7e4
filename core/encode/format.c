#include "core/encode/format.h"

#include "core/encode/gif.h"
#include "core/encode/mp4.h"
#include "core/encode/png.h"

#include <stdlib.h>

const struct format png_format = {
    .name = "png",
    .alias = "apng",
    .media_type = "image/png", /* GitHub's image proxy refuses image/apng. */
    .min_delay_ms = 11,
    .encode = png_encode,
};

const struct format gif_format = {
    .name = "gif",
    .media_type = "image/gif",
    .min_delay_ms = 20,
    .chat_max_bytes = 2000000, /* Slack plays a larger one only when it is clicked. */
    .takes_loss = true,
    .encode = gif_encode,
};

const struct format mp4_format = {
    .name = "mp4",
    .media_type = "video/mp4",
    .min_delay_ms = 11, /* As the APNG, so that the two keep time. */
    .chat_max_bytes = 8000000,
    .embedded_size = 512, /* At twice its size, each cell has a colour sample of its own. */
    .keeps_every_frame = true,
    .encode = mp4_encode,
};

const struct format *const formats[] = {&png_format, &gif_format, &mp4_format, NULL};

const struct format *format_find(struct span name)
{
    for (const struct format *const *format = formats; *format; format++)
        if (span_is_caseless(name, (*format)->name) ||
            ((*format)->alias && span_is_caseless(name, (*format)->alias)))
            return *format;
    return NULL;
}

bool encoded_check_size(size_t size, struct error *err)
{
    if (size <= ENCODED_MAX_BYTES)
        return true;
    error_set(err, ERROR_TOO_LARGE, "The file would be over the limit of %d bytes.",
              ENCODED_MAX_BYTES);
    error_hint(err, "Ask for a smaller scale, or for fewer frames with step or max_bytes.");
    return false;
}

bool encoded_allocate(struct encoded *out, size_t size, struct render_context *ctx,
                      struct error *err)
{
    if (!encoded_check_size(size, err) || !render_reserve(ctx, size, err))
        return false;
    *out = (struct encoded){malloc(size), size};
    if (out->bytes)
        return true;
    encoded_discard(out, ctx);
    return error_out_of_memory(err);
}

void encoded_discard(struct encoded *file, struct render_context *ctx)
{
    free(file->bytes);
    render_unreserve(ctx, file->size);
    *file = (struct encoded){0};
}
