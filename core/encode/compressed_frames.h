/* The compressed frames of a file being made, deduplicated by digest: frames with the same content
 * share their bytes, and so are compressed once. */
#pragma once

#include "core/base/digest.h"
#include "core/frames/frame_source.h"

#include <pthread.h>

struct compressed_frame {
    struct rect rect; /* In unscaled pixels. */
    int owner;        /* The frame that holds the bytes: this one, or an equal one. */
    struct digest digest;
    uint8_t *bytes;
    size_t size;
};

struct compressed_frames {
    struct render_context *ctx;
    int count;
    _Atomic size_t file_size; /* So far, and not counting shared bytes twice. */
    atomic_int done;          /* Frames claimed, for the progress report. */
    pthread_mutex_t lock;     /* Guards `owners`. */
    int16_t owners[4096];     /* A hash table by digest, linearly probed: a frame plus one, or 0. */
    struct compressed_frame at[];
};

struct compressed_frames *compressed_frames_new(int count, struct render_context *ctx,
                                                struct error *err);
void compressed_frames_free(struct compressed_frames *compressed);

/* Records what frame `index` shows. Returns true if nobody has claimed the same, and the caller
 * must then call compressed_frames_fill(). Content is compared by its shape and a 128-bit digest.
 */
bool compressed_frames_claim(struct compressed_frames *compressed, int index, struct rect rect,
                             const void *content, size_t size);

/* Copies in a claimed frame's bytes, replacing any that it had. Fails once the file is too large.
 */
bool compressed_frames_fill(struct compressed_frames *compressed, int index, const void *bytes,
                            size_t size, struct error *err);

static inline const struct compressed_frame *
compressed_frames_content(const struct compressed_frames *compressed, int index)
{
    return &compressed->at[compressed->at[index].owner];
}
