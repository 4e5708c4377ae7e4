/* OpenMP's default follows affinity alone. In a container with a quota that means a thread for
 * each of the host's cores, all throttled. */
#include "server/cores.h"

#include "core/util.h"

#include <limits.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Reads up to two numbers from a file. One that is missing, or is "max", is 0. */
static void read_numbers(const char *folder, const char *name, long long numbers[2])
{
    char path[PATH_MAX + 32], line[64] = "", *rest;
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "r");
    if (file && !fgets(line, sizeof line, file))
        *line = '\0';
    if (file)
        fclose(file);
    numbers[0] = strtoll(line, &rest, 10);
    numbers[1] = strtoll(rest, NULL, 10);
}

static int quota_of(const char *folder)
{
    long long version_2[2], quota[2], period[2];
    read_numbers(folder, "cpu.max", version_2);
    read_numbers(folder, "cpu.cfs_quota_us", quota);
    read_numbers(folder, "cpu.cfs_period_us", period);
    long long allowed = MAX(version_2[0], quota[0]), per = MAX(version_2[1], period[0]);
    return allowed > 0 && per > 0 ? (int)MIN((allowed + per - 1) / per, INT_MAX) : 0;
}

static int tighter(int a, int b)
{
    return a && b ? MIN(a, b) : a + b;
}

int cores_in_quota(const char *root, const char *group)
{
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s%s/", root, group);
    int cores = 0;
    for (char *slash; (slash = strrchr(folder + strlen(root), '/'));) {
        *slash = '\0';
        cores = tighter(cores, quota_of(folder));
    }
    return cores;
}

int cores_available(void)
{
    int cores = omp_get_num_procs();
    char line[PATH_MAX];
    FILE *groups = fopen("/proc/self/cgroup", "r");
    while (groups && fgets(line, sizeof line, groups)) {
        line[strcspn(line, "\n")] = '\0';
        const char *group = strchr(line, '/');
        if (group && strncmp(line, "0::", 3) == 0)
            cores = tighter(cores, cores_in_quota("/sys/fs/cgroup", group));
        else if (group && (strstr(line, ":cpu,") || strstr(line, ":cpu:") || strstr(line, ",cpu:")))
            cores = tighter(cores, cores_in_quota("/sys/fs/cgroup/cpu", group));
    }
    if (groups)
        fclose(groups);
    return cores;
}
