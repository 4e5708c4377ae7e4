/* How many cores the process may really use. */
#pragma once

/* The fewer of its CPU affinity and its control group's quota, and at least 1. */
int cores_available(void);

/* The tightest quota, rounded up, of the control group `group` and those above it, in a hierarchy
 * of either version mounted at `root`. Returns 0 if there is none. */
int cores_in_quota(const char *root, const char *group);
