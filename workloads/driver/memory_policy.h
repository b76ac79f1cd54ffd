/* On which NUMA nodes a trial's pages lie. The nodes of a team are those next to its processors. */
#ifndef CONTEND_WORKLOADS_DRIVER_MEMORY_POLICY_H
#define CONTEND_WORKLOADS_DRIVER_MEMORY_POLICY_H

#include "workloads/error/error.h"

#include <hwloc.h>

enum memory_policy {
    MEMORY_SYSTEM, /* whatever the process inherits, as from numactl */
    /* A thread of the team gets its pages from its own node. What one thread makes for all before
     * that, such as a whole order list, is dealt evenly among the team's nodes. */
    MEMORY_TEAM,
    MEMORY_INTERLEAVED, /* all pages are dealt so */
    MEMORY_ONE_NODE     /* that of thread 0 */
};

/* Ends with NULL. */
extern const char *const memory_policy_names[];

/* Sets `nodes`, and returns how a thread is to be bound to them. */
hwloc_membind_policy_t memory_policy_choose(hwloc_topology_t topology, enum memory_policy policy,
                                            bool is_in_team, const unsigned *cpu_of_thread,
                                            unsigned threads, hwloc_nodeset_t nodes);
/* For the pages that the calling thread touches first from now on. */
bool memory_policy_apply(hwloc_topology_t topology, enum memory_policy policy, bool is_in_team,
                         const unsigned *cpu_of_thread, unsigned threads, struct error *error);

#endif
