/* Trouble that only the host can cure. Each occurrence is counted for /metrics, and the first is
 * explained in the log. Any thread may call these, and none of them blocks. */
#pragma once

#include "core/base/util.h"

#include <stdint.h>

enum fault {
    FAULT_GALLERY_STORAGE,
    FAULT_DAMAGED_DATABASE,
    FAULT_DISK_CACHE,
    FAULT_UNTRUSTED_PROXY,
    FAULT_COUNT,
};

/* The text gives the cause and the cure. `cause`, such as an errno, tells the troubles of one kind
 * apart: each is logged once, and again only if it comes back after a day without it. */
void fault_report(enum fault fault, int cause, const char *format, ...) PRINTF_LIKE(3);

/* As a label of the metrics. */
const char *fault_name(enum fault fault);
uint64_t fault_count(enum fault fault);
