/* OpenMP's default and the system's count of RAM both describe the host. In a container that means
 * a thread for each of its cores, all throttled, and more memory than the process may have. */
#include "server/base/machine.h"

#include "core/base/buffer.h"

#include <limits.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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

/* In what follows, 0 stands for no limit. */
static int64_t tighter(int64_t a, int64_t b)
{
    return a && b ? MIN(a, b) : a + b;
}

static int64_t cores_of(const char *folder)
{
    long long version_2[2], quota[2], period[2];
    read_numbers(folder, "cpu.max", version_2);
    read_numbers(folder, "cpu.cfs_quota_us", quota);
    read_numbers(folder, "cpu.cfs_period_us", period);
    long long allowed = MAX(version_2[0], quota[0]), per = MAX(version_2[1], period[0]);
    return allowed > 0 && per > 0 ? (allowed + per - 1) / per : 0;
}

static int64_t memory_of(const char *folder)
{
    /* Past memory.high a process is throttled. The last is version 1's. */
    static const char *const files[] = {"memory.max", "memory.high", "memory.limit_in_bytes"};
    int64_t bytes = 0;
    for (int i = 0; i < COUNT_OF(files); i++) {
        long long numbers[2];
        read_numbers(folder, files[i], numbers);
        bytes = tighter(bytes, MAX(numbers[0], 0));
    }
    return bytes;
}

static int64_t tightest_above(const char *root, const char *group,
                              int64_t (*limit_of)(const char *folder))
{
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s%s/", root, group);
    int64_t limit = 0;
    for (char *slash; (slash = strrchr(folder + strlen(root), '/'));) {
        *slash = '\0';
        limit = tighter(limit, limit_of(folder));
    }
    return limit;
}

int64_t cgroup_cores(const char *root, const char *group)
{
    return tightest_above(root, group, cores_of);
}

int64_t cgroup_memory_bytes(const char *root, const char *group)
{
    return tightest_above(root, group, memory_of);
}

static bool is_listed(struct span list, const char *name)
{
    while (list.data)
        if (span_is(span_cut(&list, ','), name))
            return true;
    return false;
}

/* Each line of /proc/self/cgroup is "number:controllers:group". Version 2's names no controller. */
static int64_t own_limit(const char *controller,
                         int64_t (*limit_in)(const char *root, const char *group))
{
    char line[PATH_MAX], version_1_root[64];
    snprintf(version_1_root, sizeof version_1_root, "/sys/fs/cgroup/%s", controller);
    int64_t limit = 0;
    FILE *file = fopen("/proc/self/cgroup", "r");
    while (file && fgets(line, sizeof line, file)) {
        line[strcspn(line, "\n")] = '\0';
        struct span group = span_of(line);
        span_cut(&group, ':');
        struct span controllers = span_cut(&group, ':');
        if (group.data && !controllers.size)
            limit = tighter(limit, limit_in("/sys/fs/cgroup", group.data));
        else if (group.data && is_listed(controllers, controller))
            limit = tighter(limit, limit_in(version_1_root, group.data));
    }
    if (file)
        fclose(file);
    return limit;
}

int machine_cores(void)
{
    return (int)tighter(omp_get_num_procs(), own_limit("cpu", cgroup_cores));
}

/* LXC shows a container its share in /proc/meminfo, but not through sysconf(). */
static int64_t ram_bytes(void)
{
    static const char label[] = "MemTotal:";
    char line[64] = "";
    FILE *file = fopen("/proc/meminfo", "r");
    bool found = file && fgets(line, sizeof line, file) && span_starts_with(span_of(line), label);
    if (file)
        fclose(file);
    return found ? strtoll(line + strlen(label), NULL, 10) * 1024
                 : (int64_t)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
}

size_t machine_memory_bytes(void)
{
    return (size_t)tighter(ram_bytes(), own_limit("memory", cgroup_memory_bytes));
}
