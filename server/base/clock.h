#pragma once

#include <stdint.h>
#include <time.h>

enum { NS_PER_MS = 1000000 };
#define NS_PER_S INT64_C(1000000000)

/* From a clock that never jumps. */
static inline int64_t now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * NS_PER_S + now.tv_nsec;
}

/* A deadline for pthread_cond_clockwait() with CLOCK_MONOTONIC. */
static inline struct timespec deadline_in(int64_t wait_ns)
{
    int64_t then_ns = now_ns() + wait_ns;
    return (struct timespec){then_ns / NS_PER_S, then_ns % NS_PER_S};
}

enum { TIMESTAMP_SIZE = 32 };

/* Unix time as in RFC 3339. */
static inline const char *timestamp_of(time_t when, char text[TIMESTAMP_SIZE])
{
    struct tm parts = {0};
    gmtime_r(&when, &parts);
    strftime(text, TIMESTAMP_SIZE, "%Y-%m-%dT%H:%M:%SZ", &parts);
    return text;
}
