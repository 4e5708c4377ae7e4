/* The files of static/, built into the binary. */
#pragma once

#include "core/base/buffer.h"

struct asset {
    const char *name; /* Its path below static/. */
    struct span bytes;
    const char *etag;
};

/* Written by embed.sh. Ends with a row of NULLs. */
extern const struct asset assets[];

/* Returns NULL if there is none. */
const struct asset *asset_find(struct span name);
const char *asset_media_type(const struct asset *asset);
