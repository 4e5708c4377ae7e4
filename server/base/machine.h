/* How much of the machine the process may really use, inside a container or not. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* The fewer of its CPU affinity and its control group's quota, and at least 1. */
int machine_cores(void);
/* The less of the RAM and its control group's limit. */
size_t machine_memory_bytes(void);

/* The tightest limit of the control group `group` and those above it, in a hierarchy of either
 * version mounted at `root`. Cores are rounded up. Each returns 0 if there is none. */
int64_t cgroup_cores(const char *root, const char *group);
int64_t cgroup_memory_bytes(const char *root, const char *group);
