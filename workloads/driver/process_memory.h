/* Memory and threads as the kernel counts them. What cannot be read is 0. */
#ifndef CONTEND_WORKLOADS_DRIVER_PROCESS_MEMORY_H
#define CONTEND_WORKLOADS_DRIVER_PROCESS_MEMORY_H

#include <stdbool.h>
#include <stdint.h>

uint64_t process_thread_count(void);
uint64_t process_rss_bytes(void);
/* For reading that often, or in a signal handler: a descriptor, and the bytes by it. */
int process_rss_gauge(void);
uint64_t process_rss_by_gauge(int gauge);
/* Since the last exec, unlike getrusage, which remembers the parent's size. */
uint64_t process_peak_rss_bytes(void);
uint64_t process_huge_page_bytes(void);
/* Resident, and of no file. It is exact, but slow to read. */
uint64_t process_written_bytes(void);
uint64_t machine_memory_bytes(void);
/* For all new processes together, within the limit of any cgroup. */
uint64_t machine_free_bytes(void);
/* For one of them, and so also within `ulimit -v` and `ulimit -d`. */
uint64_t machine_available_bytes(void);
/* On one NUMA node, counting cached files as free. */
uint64_t node_free_bytes(unsigned node);
/* The processes that the kernel has ended for lack of memory, in any cgroup too. */
uint64_t machine_kills_for_memory(void);
/* Makes the calling process the first that it ends so. */
void process_volunteer_for_killing(void);

bool process_has_ulimit(void);
/* What RLIMIT_AS or RLIMIT_DATA leaves a new process; INFINITY if it is not set. */
double left_by_ulimit(int resource);
/* For each of a team of so many. It is the usual size, unless that would crowd a ulimit. */
uint64_t thread_stack_bytes(uint64_t threads);

#endif
