#include "workloads/driver/memory_policy.h"

#include <errno.h>
#include <string.h>

const char *const memory_policy_names[] = {[MEMORY_SYSTEM] = "system",
                                           [MEMORY_TEAM] = "team",
                                           [MEMORY_INTERLEAVED] = "interleaved",
                                           [MEMORY_ONE_NODE] = "one-node",
                                           NULL};

/* The first of the nearest. A second one beside it is of another kind, such as high-bandwidth. */
static void add_node_of(hwloc_topology_t topology, unsigned cpu, hwloc_nodeset_t nodes) {
    hwloc_obj_t part = hwloc_get_pu_obj_by_os_index(topology, cpu);
    while (part && !part->memory_first_child)
        part = part->parent;
    hwloc_const_nodeset_t near =
        part ? part->memory_first_child->nodeset : hwloc_topology_get_allowed_nodeset(topology);
    hwloc_bitmap_set(nodes, (unsigned)hwloc_bitmap_first(near));
}

hwloc_membind_policy_t memory_policy_choose(hwloc_topology_t topology, enum memory_policy policy,
                                            bool is_in_team, const unsigned *cpu_of_thread,
                                            unsigned threads, hwloc_nodeset_t nodes) {
    if (policy == MEMORY_SYSTEM || (policy == MEMORY_TEAM && is_in_team)) {
        hwloc_bitmap_copy(nodes, hwloc_topology_get_complete_nodeset(topology));
        return HWLOC_MEMBIND_FIRSTTOUCH;
    }
    hwloc_bitmap_zero(nodes);
    for (unsigned thread = 0; thread < (policy == MEMORY_ONE_NODE ? 1 : threads); thread++)
        add_node_of(topology, cpu_of_thread[thread], nodes);
    return policy == MEMORY_ONE_NODE ? HWLOC_MEMBIND_BIND : HWLOC_MEMBIND_INTERLEAVE;
}

bool memory_policy_apply(hwloc_topology_t topology, enum memory_policy policy, bool is_in_team,
                         const unsigned *cpu_of_thread, unsigned threads, struct error *error) {
    if (policy == MEMORY_SYSTEM)
        return true;
    hwloc_nodeset_t nodes = hwloc_bitmap_alloc();
    hwloc_membind_policy_t binding =
        memory_policy_choose(topology, policy, is_in_team, cpu_of_thread, threads, nodes);
    /* Without STRICT, Linux would only prefer the one node. */
    int flags = HWLOC_MEMBIND_THREAD | HWLOC_MEMBIND_BYNODESET |
                (binding == HWLOC_MEMBIND_BIND ? HWLOC_MEMBIND_STRICT : 0);
    int cause = hwloc_set_membind(topology, nodes, binding, flags) == 0 ? 0 : errno;
    hwloc_bitmap_free(nodes);
    return !cause ||
           failure(error, "the kernel refuses --memory %s: %s; --memory system does without",
                   memory_policy_names[policy], strerror(cause));
}
