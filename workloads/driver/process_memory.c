#include "workloads/driver/process_memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t read_kilobytes(const char *path, const char *label) {
    FILE *file = fopen(path, "re");
    if (!file)
        return 0;
    uint64_t kilobytes = 0;
    for (char line[256]; fgets(line, sizeof line, file);)
        if (strncmp(line, label, strlen(label)) == 0)
            kilobytes = strtoull(line + strlen(label), NULL, 10);
    fclose(file);
    return kilobytes;
}

uint64_t process_rss_bytes(void) {
    return read_kilobytes("/proc/self/status", "VmRSS:") * 1024;
}

uint64_t process_peak_rss_bytes(void) {
    return read_kilobytes("/proc/self/status", "VmHWM:") * 1024;
}

uint64_t process_huge_page_bytes(void) {
    uint64_t transparent = read_kilobytes("/proc/self/smaps_rollup", "AnonHugePages:");
    return (transparent + read_kilobytes("/proc/self/status", "HugetlbPages:")) * 1024;
}

uint64_t machine_memory_bytes(void) {
    return read_kilobytes("/proc/meminfo", "MemTotal:") * 1024;
}

uint64_t machine_available_bytes(void) {
    return read_kilobytes("/proc/meminfo", "MemAvailable:") * 1024;
}
