/* Where a reader puts its rows. Each is converted to sRGB, laid on the background and shrunk as it
 * comes, so that memory follows the result and not the file. */
#pragma once

#include "core/decode/decode.h"
#include "core/decode/profile.h"

enum { UPRIGHT = 1 };
enum { JPEG_MAX_MEGAPIXELS = 200, STILL_MAX_MEGAPIXELS = 64 };

/* Set the first group of members and zero the rest. The sink owns all working memory, since
 * libraries leave by longjmp(). */
struct sink {
    bool as_stored; /* One frame, with nothing converted and never shrunk. */
    int max_side;
    uint32_t background;
    struct picture *out;
    struct warnings *warnings;
    struct render_context *ctx;
    struct error *err;
    int orientation; /* EXIF's number, for a reader to set. */

    struct dimensions stored; /* As the header says. */
    struct dimensions rows;   /* Of the frame that is coming. */
    int frames_started;
    uint32_t *row;  /* For a reader to decode into: as wide as `stored`. */
    uint32_t *next; /* In the result, when nothing is shrunk. */
    struct shrinker *shrinker;
    struct profile *profile; /* NULL if the rows are sRGB already. */
    bool has_transparency;
    size_t unchecked_pixels, reserved;
    uint32_t *canvas, *saved_canvas; /* See sink_allocate_canvas(). */
};

/* Checks a header against the limits, and only then chooses the result's size and allocates it. The
 * result may have fewer frames than the file. */
bool sink_open(struct sink *sink, uint32_t width, uint32_t height, uint32_t frames,
               int max_megapixels);
/* Takes an ICC profile. One that cannot be used is passed over, with a warning. */
bool sink_use_profile(struct sink *sink, struct span icc, enum profile_space space);
/* Counts memory that a library allocates, until the sink is closed. */
bool sink_reserve(struct sink *sink, size_t bytes);

/* `rows` lies between the stored size and the result's: a reader may do part of the shrinking. */
bool sink_start_frame(struct sink *sink, struct dimensions rows, int32_t delay_ms);
/* Takes `sink->row`. */
bool sink_add_row(struct sink *sink);
/* Both of those, for a frame that is whole in memory. */
bool sink_add_frame(struct sink *sink, const uint32_t *pixels, struct dimensions size,
                    int32_t delay_ms);

/* Frees all but the result, and adds the warnings. */
void sink_close(struct sink *sink);

/* For a file whose rows come out of order, or whose frames are laid on one another: makes a
 * transparent picture of the stored size. */
bool sink_allocate_canvas(struct sink *sink, uint32_t **canvas);

/* What becomes of a frame's rectangle before the next frame, in GIF and APNG alike. */
enum disposal { DISPOSAL_KEEP, DISPOSAL_CLEAR, DISPOSAL_RESTORE };
/* Call before drawing a frame on `sink->canvas`, and then the second to show it. */
bool sink_before_drawing(struct sink *sink, enum disposal disposal);
bool sink_show_canvas(struct sink *sink, struct rect drawn, enum disposal disposal,
                      int32_t delay_ms);
