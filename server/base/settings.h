/* The table of settings. A row serves a flag, its FXYTD_ variable and the help. */
#pragma once

#include "core/base/error.h"
#include "server/base/address.h"

#include <limits.h>

enum gallery_mode { GALLERY_OPEN, GALLERY_MODERATED, GALLERY_READONLY };
enum log_format { LOG_OFF, LOG_TEXT, LOG_JSON };

/* Plain data. The strings point into argv or the environment. */
struct settings {
    const char *host;
    int port, threads, timeout_s;
    const char *ignored_port; /* An FXYTD_PORT that was a service's address; otherwise NULL. */
    char data_folder[PATH_MAX - 64]; /* Leaves room for the names within it. */
    size_t cache_bytes, disk_cache_bytes, memory_bytes;
    int rate_limit_s;
    struct span public_url; /* Without a final slash; absent if not set. */
    struct span base_path;  /* Its path, such as "/fxyt"; otherwise empty. */
    struct networks trusted_proxies;
    enum gallery_mode gallery_mode;
    bool has_comments;
    enum log_format access_log;
    /* Secrets, from the environment alone, since anyone can read a process's flags. */
    const char *admin_token, *slack_secret, *mattermost_token;
    bool has_discord_key;
    uint8_t discord_key[32];
};

enum setting_use { FOR_SERVE = 1, FOR_RENDER = 2, FOR_GALLERY = 4 };

struct setting {
    const char *name, *placeholder, *help;
    const char *fallback; /* NULL for none. */
    unsigned uses;
    /* Returns NULL, or what the value should have been. */
    const char *(*read)(const char *text, struct settings *settings);
};

/* Ends with a row of NULLs. */
extern const struct setting setting_table[];
enum { SETTINGS_MAX = 24 };

/* `flags` holds the command line's value for each row, or NULL. It wins over the environment,
 * which wins over the default. */
bool settings_load(struct settings *settings, enum setting_use use, const char *const *flags,
                   struct error *err);
