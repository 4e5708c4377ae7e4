/* The table of settings. A row serves a flag, its FXYTD_ variable and the help. */
#pragma once

#include "core/buffer.h"
#include "core/error.h"

/* Plain data. The strings point into argv or the environment. */
struct settings {
    const char *host;
    int port, threads;
    size_t cache_bytes;
    struct span public_url; /* Without a final slash; absent if not set. */
};

enum setting_use { FOR_SERVE = 1, FOR_RENDER = 2 };

struct setting {
    const char *name, *placeholder, *help;
    const char *fallback; /* NULL for none. */
    unsigned uses;
    /* Returns NULL, or what the value should have been. */
    const char *(*read)(const char *text, struct settings *settings);
};

/* Ends with a row of NULLs. */
extern const struct setting setting_table[];
enum { SETTINGS_MAX = 16 };

/* `flags` holds the command line's value for each row, or NULL. It wins over the environment,
 * which wins over the default. */
bool settings_load(struct settings *settings, enum setting_use use, const char *const *flags,
                   struct error *err);
