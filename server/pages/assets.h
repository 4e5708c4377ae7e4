/* The files of static/ and docs/, and the WebAssembly modules, built into the binary. */
#pragma once

#include "core/base/buffer.h"

struct asset {
    const char *name; /* Its path, without any static/. */
    struct span bytes;
    struct span gzip, brotli; /* The same, compressed; either may be absent. */
    const char *digest;
};

/* Written by embed.sh. Ends with a row of NULLs. */
extern const struct asset assets[];
/* Changes whenever one of them does. */
extern const char assets_version[];

/* Returns NULL if there is none. */
const struct asset *asset_find(struct span name);
const char *asset_media_type(const struct asset *asset);

/* Adds the tags that run a script from `folder`, and that fetch at once all that it imports,
 * directly or not. Left to itself, a browser would find each import only after the file before had
 * arrived. */
void assets_add_script_tags(struct buffer *out, struct span folder, const char *script);
