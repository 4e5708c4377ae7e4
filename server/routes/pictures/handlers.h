/* The routes about one program. */
#pragma once

#include "server/routes/common/call.h"

extern const struct handler render_handler, image_handler; /* picture.c */
extern const struct handler run_handler;
extern const struct handler trace_handler;
extern const struct handler share_handler, oembed_handler, demo_image_handler; /* share.c */
extern const struct handler embed_handler;
