#include "workloads/driver/process_memory.h"

#include "workloads/driver/cgroup.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

static uint64_t read_number(const char *path, const char *label) {
    FILE *file = fopen(path, "re");
    if (!file)
        return 0;
    uint64_t number = 0;
    for (char line[256]; fgets(line, sizeof line, file);)
        if (strncmp(line, label, strlen(label)) == 0)
            number = strtoull(line + strlen(label), NULL, 10);
    fclose(file);
    return number;
}

uint64_t process_rss_bytes(void) {
    return read_number("/proc/self/status", "VmRSS:") * 1024;
}

uint64_t process_thread_count(void) {
    return read_number("/proc/self/status", "Threads:");
}

uint64_t process_peak_rss_bytes(void) {
    return read_number("/proc/self/status", "VmHWM:") * 1024;
}

uint64_t process_huge_page_bytes(void) {
    uint64_t transparent = read_number("/proc/self/smaps_rollup", "AnonHugePages:");
    return (transparent + read_number("/proc/self/status", "HugetlbPages:")) * 1024;
}

uint64_t machine_memory_bytes(void) {
    return read_number("/proc/meminfo", "MemTotal:") * 1024;
}

uint64_t process_written_bytes(void) {
    return read_number("/proc/self/smaps_rollup", "Anonymous:") * 1024;
}

/* A limit that is used up leaves 1 byte, since 0 would mean unknown. */
static uint64_t within(uint64_t bytes, double limit) {
    return limit < (bytes ? (double)bytes : 0x1p63) ? (uint64_t)fmax(1, limit) : bytes;
}

uint64_t machine_free_bytes(void) {
    return within(read_number("/proc/meminfo", "MemAvailable:") * 1024, cgroup_free_bytes(""));
}

static double left_by_ulimit(int resource) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    /* An allocator's reserves count against the limit, but are there to be used. */
    double taken =
        (double)(process_rss_bytes() + read_number("/proc/self/status", "VmLib:") * 1024);
    return (double)limit.rlim_cur - taken;
}

uint64_t machine_available_bytes(void) {
    return within(machine_free_bytes(),
                  fmin(left_by_ulimit(RLIMIT_AS), left_by_ulimit(RLIMIT_DATA)));
}
