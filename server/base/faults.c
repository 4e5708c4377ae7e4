#include "server/base/faults.h"

#include "server/base/clock.h"
#include "server/base/log.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>

enum { MAX_CAUSES = 16, FORGET_AFTER_S = 24 * 3600, MAX_TEXT_BYTES = 2000 };

struct history {
    int count;
    struct {
        int cause;
        int64_t last_seen_ns;
    } causes[MAX_CAUSES];
};

static _Atomic uint64_t counts[FAULT_COUNT];
static pthread_mutex_t histories_lock = PTHREAD_MUTEX_INITIALIZER;
static struct history histories[FAULT_COUNT];

/* Returns whether to log it: its cause is new, or was last seen over FORGET_AFTER_S ago. Causes
 * past MAX_CAUSES are never logged. */
static bool record_occurrence(struct history *history, int cause)
{
    int at = 0;
    while (at < history->count && history->causes[at].cause != cause)
        at++;
    if (at == MAX_CAUSES)
        return false;
    int64_t now = now_ns();
    bool is_first = at == history->count;
    bool has_returned = now - history->causes[at].last_seen_ns > FORGET_AFTER_S * NS_PER_S;
    if (is_first)
        history->count++;
    history->causes[at].cause = cause;
    history->causes[at].last_seen_ns = now;
    return is_first || has_returned;
}

void fault_report(enum fault fault, int cause, const char *format, ...)
{
    counts[fault]++;
    pthread_mutex_lock(&histories_lock);
    bool should_log = record_occurrence(&histories[fault], cause);
    pthread_mutex_unlock(&histories_lock);
    if (!should_log)
        return;
    char text[MAX_TEXT_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    log_notice("%s", text);
}

const char *fault_name(enum fault fault)
{
    static const char *const names[FAULT_COUNT] = {
        [FAULT_GALLERY_STORAGE] = "gallery_storage",
        [FAULT_DAMAGED_DATABASE] = "damaged_database",
        [FAULT_DISK_CACHE] = "disk_cache",
        [FAULT_UNTRUSTED_PROXY] = "untrusted_proxy",
    };
    return names[fault];
}

uint64_t fault_count(enum fault fault)
{
    return counts[fault];
}
