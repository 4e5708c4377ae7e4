#include "server/pages/assets.h"

#include <assert.h>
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
        {".css", "text/css; charset=utf-8"}, {".js", "text/javascript; charset=utf-8"},
        {".json", "application/json"},       {".svg", "image/svg+xml"},
        {".wasm", "application/wasm"},       {".png", "image/png"},
    };
    const char *extension = strrchr(asset->name, '.');
    for (int i = 0; extension && i < COUNT_OF(types); i++)
        if (strcmp(extension, types[i][0]) == 0)
            return types[i][1];
    return "text/plain; charset=utf-8";
}

enum { MAX_SCRIPTS = 64 };

/* A breadth-first search. Every './name' in a script counts, so a worker's scripts are found too,
 * but not one that is left until it is needed, by import().
 */
void assets_add_script_tags(struct buffer *out, struct span folder, const char *script)
{
    const struct asset *found[MAX_SCRIPTS] = {asset_find(span_of(script))};
    int count = 1;
    buffer_printf(out, "<script type=\"module\" src=\"%.*s/%s\"></script>\n", SPAN_ARGS(folder),
                  script);
    for (int next = 0; next < count; next++) {
        assert(found[next]);
        for (const char *at = found[next]->bytes.data; (at = strstr(at, "'./"));) {
            const char *line = at;
            while (line > found[next]->bytes.data && line[-1] != '\n')
                line--;
            at += strlen("'./");
            const struct asset *import = asset_find((struct span){at, strcspn(at, "'")});
            bool is_comment = strchr("/*", line[strspn(line, " ")]) != NULL; /* It names a type. */
            bool is_lazy = memmem(line, (size_t)(at - line), "import(", strlen("import(")) != NULL;
            int known = 0;
            while (known < count && found[known] != import)
                known++;
            if (!import || is_comment || is_lazy || known < count)
                continue;
            assert(count < MAX_SCRIPTS);
            found[count++] = import;
            buffer_printf(out, "<link rel=\"modulepreload\" href=\"%.*s/%s\">\n", SPAN_ARGS(folder),
                          import->name);
        }
    }
}
