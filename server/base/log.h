/* The running server's logs: notices on standard error, and the access log on standard output.
 *
 * Writing a line never blocks. It joins a bounded queue that a thread of its own empties, and when
 * nobody reads the other end, lines are dropped and counted. Any thread may call these. */
#pragma once

#include "core/base/buffer.h"

#include <stdint.h>

/* Starts the threads; lines written before then wait in the queues. Returns false if it cannot. */
bool log_start(void);
/* Gives the queues a second to empty. */
void log_flush(void);

/* Writes "fxytd: " and the text as one line, with any control characters made harmless. */
void log_notice(const char *format, ...) PRINTF_LIKE(1);
/* `line` ends with its line feed. */
void log_access(struct span line);

uint64_t log_dropped_lines(void);
