#include "server/settings.h"

#include "core/cpu.h"
#include "core/pace.h"
#include "core/text.h"
#include "server/cores.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool read_int(const char *text, int least, int most, int *out)
{
    int64_t value;
    if (!text_to_integer(span_of(text), least, most, &value))
        return false;
    *out = (int)value;
    return true;
}

static const char *read_size(const char *text, size_t *out)
{
    static const char *const units[] = {"",  "B",  "",    "K", "KB", "KiB",
                                        "M", "MB", "MiB", "G", "GB", "GiB"};
    size_t digits = strspn(text, "0123456789");
    for (int i = 0; i < COUNT_OF(units); i++) {
        int shift = 10 * (i / 3);
        int64_t value;
        if (span_is_caseless(span_of(text + digits), units[i]) &&
            text_to_integer((struct span){text, digits}, 0, PTRDIFF_MAX / 4 >> shift, &value)) {
            *out = (size_t)value << shift;
            return NULL;
        }
    }
    return "a number of bytes, with K, M or G if you like";
}

static const char *read_host(const char *text, struct settings *settings)
{
    settings->host = text;
    return *text ? NULL : "an address or a host name";
}

static const char *read_port(const char *text, struct settings *settings)
{
    return read_int(text, 0, UINT16_MAX, &settings->port) ? NULL : "a number from 0 to 65535";
}

static const char *read_threads(const char *text, struct settings *settings)
{
    if (strcmp(text, "auto") != 0)
        return read_int(text, 1, PACE_MAX_THREADS, &settings->threads) ? NULL : "1 to 64, or auto";
    int cores = cores_available();
    settings->threads = MIN(cores, PACE_MAX_THREADS);
    return NULL;
}

static const char *read_kernel(const char *text, struct settings *settings)
{
    (void)settings;
    for (enum cpu_level level = 0; level < CPU_LEVEL_COUNT; level++) {
        if (strcmp(text, cpu_level_name(level)) != 0)
            continue;
        if (!cpu_supports(level))
            return "a kernel that this CPU can run";
        cpu_force_level(level);
        return NULL;
    }
    return strcmp(text, "auto") != 0 ? "auto, avx512, avx2 or baseline" : NULL;
}

static const char *read_cache_size(const char *text, struct settings *settings)
{
    return read_size(text, &settings->cache_bytes);
}

static const char *read_public_url(const char *text, struct settings *settings)
{
    struct span url = span_of(text);
    bool plain = span_starts_with(url, "http://") || span_starts_with(url, "https://");
    for (size_t i = 0; i < url.size; i++)
        plain &= isalnum((unsigned char)text[i]) || strchr("-._~:/[]%", text[i]);
    while (url.size && url.data[url.size - 1] == '/')
        url.size--;
    settings->public_url = url;
    return plain && span_find(url, "://") ? NULL : "an address such as https://fxyt.example";
}

const struct setting setting_table[] = {
    {"host", "ADDRESS", "where to listen", "127.0.0.1", FOR_SERVE, read_host},
    {"port", "N", "the port; 0 picks a free one", "8080", FOR_SERVE, read_port},
    {"threads", "N", "cores to render on", "auto", FOR_SERVE | FOR_RENDER, read_threads},
    {"kernel", "NAME", "force avx512, avx2 or baseline", "auto", FOR_SERVE | FOR_RENDER,
     read_kernel},
    {"cache-size", "BYTES", "the memory cache; 0 turns it off", "128M", FOR_SERVE, read_cache_size},
    {"public-url", "URL", "the address that visitors use", NULL, FOR_SERVE, read_public_url},
    {0},
};
_Static_assert(COUNT_OF(setting_table) <= SETTINGS_MAX, "raise SETTINGS_MAX");

/* An empty variable counts as unset, as service managers and compose files often leave them. */
static const char *from_environment(const char *variable)
{
    const char *value = getenv(variable);
    return value && *value ? value : NULL;
}

static bool load(struct settings *settings, const struct setting *setting, const char *text,
                 struct error *err)
{
    char source[64];
    snprintf(source, sizeof source, text ? "--%s" : "FXYTD_%s", setting->name);
    if (!text) {
        for (char *c = source; *c; c++)
            *c = (char)(*c == '-' ? '_' : toupper((unsigned char)*c));
        text = from_environment(source);
    }
    if (!text && setting->read == read_port) {
        snprintf(source, sizeof source, "PORT");
        text = from_environment(source);
    }
    text = text ? text : setting->fallback;
    const char *wanted = text ? setting->read(text, settings) : NULL;
    return !wanted || error_bad_parameter(err, setting->name, "%s must be %s, not \"%s\".", source,
                                          wanted, text);
}

bool settings_load(struct settings *settings, enum setting_use use, const char *const *flags,
                   struct error *err)
{
    *settings = (struct settings){0};
    for (int row = 0; setting_table[row].name; row++)
        if (setting_table[row].uses & use && !load(settings, &setting_table[row], flags[row], err))
            return false;
    return true;
}
