#include "server/base/settings.h"

#include "core/base/cpu.h"
#include "core/base/render_context.h"
#include "core/base/text.h"
#include "server/base/machine.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* With `auto`, the memory limit and the cache take these shares of the machine's memory, up to
 * these sizes. That leaves three eighths for the process itself, socket buffers and the system. */
enum {
    MEMORY_ONE_IN = 2,
    CACHE_ONE_IN = 8,
    MIN_MEMORY_BYTES = 16 << 20,
    AUTO_MAX_MEMORY_BYTES = 512 << 20,
    AUTO_MAX_CACHE_BYTES = 128 << 20,
};

static size_t share_of_memory(size_t one_in, size_t most)
{
    size_t whole_mebibytes = machine_memory_bytes() / one_in >> 20;
    return MIN(whole_mebibytes << 20, most);
}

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
    return *text ? NULL : "an address, a host name or unix:PATH";
}

static const char *read_port(const char *text, struct settings *settings)
{
    return read_int(text, 0, UINT16_MAX, &settings->port) ? NULL : "a number from 0 to 65535";
}

static const char *read_threads(const char *text, struct settings *settings)
{
    if (strcmp(text, "auto") != 0)
        return read_int(text, 1, RENDER_MAX_THREADS, &settings->threads) ? NULL
                                                                         : "1 to 64, or auto";
    int cores = machine_cores();
    settings->threads = MIN(cores, RENDER_MAX_THREADS);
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
    if (strcmp(text, "auto") != 0)
        return read_size(text, &settings->cache_bytes);
    settings->cache_bytes = share_of_memory(CACHE_ONE_IN, AUTO_MAX_CACHE_BYTES);
    return NULL;
}

static const char *read_public_url(const char *text, struct settings *settings)
{
    struct span url = span_of(text);
    bool plain = span_starts_with(url, "http://") || span_starts_with(url, "https://");
    for (size_t i = 0; i < url.size; i++)
        plain &= isalnum((unsigned char)text[i]) || strchr("-._~:/[]%", text[i]);
    while (url.size && url.data[url.size - 1] == '/')
        url.size--;
    const char *separator = span_find(url, "://");
    if (!plain || !separator)
        return "an address such as https://fxyt.example or https://example.org/fxyt";
    size_t host_start = (size_t)(separator - text) + strlen("://");
    settings->public_url = url;
    settings->base_path = span_after(url, host_start + strcspn(text + host_start, "/"));
    /* In a link, a path that starts with two slashes would name a host. */
    return span_find(settings->base_path, "//") ? "an address with no empty segment in its path"
                                                : NULL;
}

static const char *read_data_folder(const char *text, struct settings *settings)
{
    const char *xdg = getenv("XDG_DATA_HOME"), *home = getenv("HOME");
    char *folder = settings->data_folder;
    int size =
        strcmp(text, "auto") != 0 ? snprintf(folder, sizeof settings->data_folder, "%s", text)
        : xdg && *xdg == '/'      ? snprintf(folder, sizeof settings->data_folder, "%s/fxytd", xdg)
                                  : snprintf(folder, sizeof settings->data_folder,
                                             "%s/.local/share/fxytd", home && *home ? home : ".");
    return size > 0 && size < (int)sizeof settings->data_folder ? NULL : "a folder's path";
}

static const char *read_disk_cache_size(const char *text, struct settings *settings)
{
    return read_size(text, &settings->disk_cache_bytes);
}

static const char *read_memory_limit(const char *text, struct settings *settings)
{
    if (strcmp(text, "auto") == 0) {
        size_t share = share_of_memory(MEMORY_ONE_IN, AUTO_MAX_MEMORY_BYTES);
        settings->memory_bytes = MAX(share, MIN_MEMORY_BYTES);
        return NULL;
    }
    const char *wanted = read_size(text, &settings->memory_bytes);
    return wanted || settings->memory_bytes >= MIN_MEMORY_BYTES ? wanted : "at least 16M";
}

static const char *read_rate_limit(const char *text, struct settings *settings)
{
    return read_int(text, 0, 1000000, &settings->rate_limit_s) ? NULL : "a whole number of seconds";
}

static const char *read_timeout(const char *text, struct settings *settings)
{
    return read_int(text, 1, 3600, &settings->timeout_s) ? NULL : "1 to 3600 seconds";
}

static const char *read_trusted_proxy(const char *text, struct settings *settings)
{
    return networks_parse(span_of(text), &settings->trusted_proxies)
               ? NULL
               : "up to 64 addresses or ranges, such as 127.0.0.1,10.0.0.0/8";
}

/* Returns the index of `text` among three names, or -1. */
static int choice_of(const char *text, const char *first, const char *second, const char *third)
{
    return !strcmp(text, first) ? 0 : !strcmp(text, second) ? 1 : !strcmp(text, third) ? 2 : -1;
}

static const char *read_gallery_mode(const char *text, struct settings *settings)
{
    int mode = choice_of(text, "open", "moderated", "readonly");
    settings->gallery_mode = MAX(mode, 0);
    return mode < 0 ? "open, moderated or readonly" : NULL;
}

static const char *read_comments(const char *text, struct settings *settings)
{
    settings->has_comments = strcmp(text, "on") == 0;
    return settings->has_comments || strcmp(text, "off") == 0 ? NULL : "on or off";
}

static const char *read_access_log(const char *text, struct settings *settings)
{
    int format = choice_of(text, "off", "text", "json");
    settings->access_log = MAX(format, 0);
    return format < 0 ? "off, text or json" : NULL;
}

const struct setting setting_table[] = {
    {"host", "ADDRESS", "where to listen: an address, or unix:PATH", "127.0.0.1", FOR_SERVE,
     read_host},
    {"port", "N", "the port; 0 picks a free one", "8080", FOR_SERVE, read_port},
    {"threads", "N", "cores to render on", "auto", FOR_SERVE | FOR_RENDER | FOR_GALLERY,
     read_threads},
    {"kernel", "NAME", "force avx512, avx2 or baseline", "auto", FOR_SERVE | FOR_RENDER,
     read_kernel},
    {"data-dir", "FOLDER", "for the gallery and the disk cache", "auto", FOR_SERVE | FOR_GALLERY,
     read_data_folder},
    {"cache-size", "BYTES", "the memory cache; 0 turns it off", "auto", FOR_SERVE, read_cache_size},
    {"disk-cache-size", "BYTES", "the disk cache; 0 turns it off", "1G", FOR_SERVE,
     read_disk_cache_size},
    {"memory-limit", "BYTES", "for renders, uploads and replies", "auto", FOR_SERVE,
     read_memory_limit},
    {"rate-limit", "SECONDS", "a client's CPU time a minute; 0 for no limits", "60", FOR_SERVE,
     read_rate_limit},
    {"timeout", "SECONDS", "how long to wait for a slow or idle client", "30", FOR_SERVE,
     read_timeout},
    {"trusted-proxy", "RANGES", "whose X-Forwarded-For counts", NULL, FOR_SERVE,
     read_trusted_proxy},
    {"gallery", "MODE", "open, moderated or readonly", "open", FOR_SERVE, read_gallery_mode},
    {"comments", "on|off", "whether demos have comments", "on", FOR_SERVE, read_comments},
    {"access-log", "FORMAT", "off, text or json, on standard output", "off", FOR_SERVE,
     read_access_log},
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
    bool is_flag = text;
    char source[64];
    snprintf(source, sizeof source, text ? "--%s" : "FXYTD_%s", setting->name);
    if (!text) {
        for (char *c = source; *c; c++)
            *c = (char)(*c == '-' ? '_' : toupper((unsigned char)*c));
        text = from_environment(source);
    }
    /* Kubernetes and Docker set NAME_PORT=tcp://… for a service called NAME. */
    if (!is_flag && setting->read == read_port && span_find(span_of(text), "://")) {
        settings->ignored_port = text;
        text = NULL;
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

static bool load_secrets(struct settings *settings, struct error *err)
{
    settings->admin_token = from_environment("FXYTD_ADMIN_TOKEN");
    settings->slack_secret = from_environment("FXYTD_SLACK_SIGNING_SECRET");
    settings->mattermost_token = from_environment("FXYTD_MATTERMOST_TOKEN");
    struct span key = span_of(from_environment("FXYTD_DISCORD_PUBLIC_KEY"));
    settings->has_discord_key = key.data;
    return !key.data ||
           hex_decode(span_trim(key), settings->discord_key, sizeof settings->discord_key) ||
           error_bad_parameter(err, NULL,
                               "FXYTD_DISCORD_PUBLIC_KEY must be 64 hexadecimal digits.");
}

bool settings_load(struct settings *settings, enum setting_use use, const char *const *flags,
                   struct error *err)
{
    *settings = (struct settings){0};
    for (int row = 0; setting_table[row].name; row++)
        if (setting_table[row].uses & use && !load(settings, &setting_table[row], flags[row], err))
            return false;
    return use != FOR_SERVE || load_secrets(settings, err);
}
