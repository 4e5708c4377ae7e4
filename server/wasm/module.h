/* What the browser's WebAssembly module exports. static/core.js is the other side.
 *
 * The module is the languages and the reading of requests, from the server's own sources. Its
 * answers are made by the server's code too: cJSON's constructors are its imports, and they build
 * JavaScript values. So a `cJSON *` here is only a handle, and nothing may look inside one. */
#pragma once

#include <cJSON.h>
#include <stdbool.h>
#include <stdint.h>

#define EXPORT __attribute__((visibility("default")))

/* A request that is being played: its parameters, then its drawing and the frame last drawn. */
struct playback;

/* Returns NULL when out of memory. */
EXPORT struct playback *playback_new(void);
EXPORT void playback_free(struct playback *playback);

/* These two make room for `size` bytes, which the caller fills, or return NULL. The first is for
 * parameters, as names and values that each end with a NUL. */
EXPORT char *playback_parameters(struct playback *playback, size_t size);
/* The second is for a photo that the browser has decoded: its pixels as RGBA. */
EXPORT char *playback_photo(struct playback *playback, int width, int height);

/* Call these in order, and none after one that has answered with an `error`. */

/* Reads the parameters. Answers with the language and the code as understood. */
EXPORT cJSON *playback_read(struct playback *playback);
/* Opens the program. Answers as /run does, with `urls` that are paths, but draws no frame. */
EXPORT cJSON *playback_open(struct playback *playback);
/* Draws a frame, by its index among those that the parameters keep. Answers NULL, or an error. */
EXPORT cJSON *playback_draw(struct playback *playback, int index);
/* With on_error=partial, the error at which a frame was left as it was; otherwise NULL. */
EXPORT cJSON *playback_stop(struct playback *playback);
/* The frame that has just been drawn, as opaque RGBA. */
EXPORT const uint32_t *playback_pixels(struct playback *playback);

/* Answers as /trace does. It needs only playback_read(), and a language that traces. */
EXPORT cJSON *playback_trace(struct playback *playback, int x, int y, int t);

/* Takes the program, which must be FXYT, for the start of one. Answers with the `slots` of the
 * stack at its end, as stack_view.h has them. It too needs only playback_read(). */
EXPORT cJSON *playback_stack(struct playback *playback, int t);

/* An import: the time in milliseconds since some fixed moment. */
double clock_ms(void);
