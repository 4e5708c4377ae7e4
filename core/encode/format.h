/* The file formats that frames can be written in. A new one is an encoder and a row in format.c. */
#pragma once

#include "core/frames/frame_source.h"

/* Above a busy animation as a GIF at scale 4. LZW gains little from repeated rows. */
enum { ENCODED_MAX_BYTES = 128 << 20 };

/* A finished file. Release `bytes` with free(). */
struct encoded {
    uint8_t *bytes;
    size_t size;
};

/* The bytes do not depend on the number of threads. */
typedef bool format_encoder(struct frame_source *source, struct encoded *out, struct error *err);

struct format {
    const char *name; /* Also the file extension. */
    const char *alias;
    const char *media_type;
    int min_delay_ms;       /* Browsers slow anything shorter down to 100 ms. */
    int chat_max_bytes;     /* The budget of a file that is made for embedding; 0 for none. */
    int embedded_size;      /* The `least_size` of such a file. */
    bool takes_loss;        /* Its encoder heeds the source's `loss`. */
    bool keeps_every_frame; /* It meets the source's `max_bytes` by itself, by lowering the quality.
                             */
    format_encoder *encode;
};

/* The default is first. Ends with NULL. */
extern const struct format *const formats[];

/* Returns NULL for an unknown name. Case does not matter. */
const struct format *format_find(struct span name);

/* For encoders: fails with `too_large` once a file's size is past ENCODED_MAX_BYTES. */
bool encoded_check_size(size_t size, struct error *err);
/* Checks `size`, reserves it from the render context, and allocates it. */
bool encoded_allocate(struct encoded *out, size_t size, struct render_context *ctx,
                      struct error *err);
/* Frees a file that is not wanted after all, and releases its reservation. */
void encoded_discard(struct encoded *file, struct render_context *ctx);
