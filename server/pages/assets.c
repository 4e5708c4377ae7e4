#include "server/pages/assets.h"

#include <string.h>

const struct asset *asset_find(struct span name)
{
    for (const struct asset *asset = assets; asset->name; asset++)
        if (span_is(name, asset->name))
            return asset;
    return NULL;
}

const char *asset_media_type(const struct asset *asset)
{
    static const char *const types[][2] = {
        {".css", "text/css; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".json", "application/json"},
        {".svg", "image/svg+xml"},
    };
    const char *extension = strrchr(asset->name, '.');
    for (int i = 0; extension && i < COUNT_OF(types); i++)
        if (strcmp(extension, types[i][0]) == 0)
            return types[i][1];
    return "text/plain; charset=utf-8";
}
