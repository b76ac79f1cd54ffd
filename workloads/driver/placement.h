/* Which processor each thread gets. */
#ifndef CONTEND_WORKLOADS_DRIVER_PLACEMENT_H
#define CONTEND_WORKLOADS_DRIVER_PLACEMENT_H

#include <hwloc.h>

enum pin_policy {
    PIN_CORES, /* one thread a core, fastest kind first, socket by socket; then the SMT siblings */
    PIN_COMPACT, /* all of a core's SMT siblings, then the next core */
    PIN_SCATTER, /* as PIN_CORES, but the sockets take turns */
    PIN_NONE
};

/* Ends with NULL. */
extern const char *const pin_policy_names[];

/* Lists the processors of the topology that are in `allowed`, as the operating system numbers
 * them, in the order in which threads take them. Thread i gets entry i modulo `*count`. The caller
 * frees the list. */
unsigned *placement_order(hwloc_topology_t topology, hwloc_const_cpuset_t allowed,
                          enum pin_policy policy, unsigned *count);

#endif
