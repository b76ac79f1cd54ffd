#include "workloads/driver/process_memory.h"

#include "workloads/driver/cgroup.h"

#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* Stacks count against a ulimit in full, though little of them is ever touched. */
#define SHARE_OF_ULIMIT_FOR_STACKS 0.05
#define STACK_STEP_BYTES 0x1p20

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

int process_rss_gauge(void) {
    return open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
}

/* The second number of the line is the resident pages. */
uint64_t process_rss_by_gauge(int gauge) {
    char line[128] = "";
    const char *digit = pread(gauge, line, sizeof line - 1, 0) > 0 ? strchr(line, ' ') : NULL;
    uint64_t pages = 0;
    while (digit && *++digit >= '0' && *digit <= '9')
        pages = 10 * pages + (uint64_t)(*digit - '0');
    return pages * (uint64_t)getpagesize();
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

static double ulimit_of(int resource) {
    struct rlimit limit;
    return getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY
               ? INFINITY
               : (double)limit.rlim_cur;
}

static double tighter_ulimit(void) {
    return fmin(ulimit_of(RLIMIT_AS), ulimit_of(RLIMIT_DATA));
}

bool process_has_ulimit(void) {
    return isfinite(tighter_ulimit());
}

double left_by_ulimit(int resource) {
    /* An allocator's reserves count against the limit, but are there to be used. */
    double taken =
        (double)(process_rss_bytes() + read_number("/proc/self/status", "VmLib:") * 1024);
    return fmax(0, ulimit_of(resource) - taken);
}

uint64_t machine_available_bytes(void) {
    return within(machine_free_bytes(),
                  fmin(left_by_ulimit(RLIMIT_AS), left_by_ulimit(RLIMIT_DATA)));
}

uint64_t thread_stack_bytes(uint64_t threads) {
    pthread_attr_t attributes;
    size_t usual = 0;
    pthread_attr_init(&attributes);
    pthread_attr_getstacksize(&attributes, &usual);
    pthread_attr_destroy(&attributes);
    if (threads < 2)
        return usual;
    double share = tighter_ulimit() * SHARE_OF_ULIMIT_FOR_STACKS / (double)threads;
    return within(usual, fmax(1, floor(share / STACK_STEP_BYTES)) * STACK_STEP_BYTES);
}

uint64_t node_free_bytes(unsigned node) {
    static const char *const kinds[] = {"MemFree", "Active(file)", "Inactive(file)",
                                        "SReclaimable"};
    char path[64], label[64];
    snprintf(path, sizeof path, "/sys/devices/system/node/node%u/meminfo", node);
    uint64_t bytes = 0;
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        snprintf(label, sizeof label, "Node %u %s:", node, kinds[i]);
        bytes += read_number(path, label) * 1024;
    }
    return bytes;
}

uint64_t machine_kills_for_memory(void) {
    return read_number("/proc/vmstat", "oom_kill ");
}

void process_volunteer_for_killing(void) {
    FILE *score = fopen("/proc/self/oom_score_adj", "we");
    if (!score)
        return;
    fputs("1000", score);
    fclose(score);
}
