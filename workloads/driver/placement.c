#include "workloads/driver/placement.h"

#include <glib.h>
#include <stdbool.h>

const char *const pin_policy_names[] = {[PIN_CORES] = "cores",
                                        [PIN_COMPACT] = "compact",
                                        [PIN_SCATTER] = "scatter",
                                        [PIN_NONE] = "none",
                                        NULL};

/* Processors sort by these ranks, most significant first. */
enum rank {
    SIBLING,
    SLOWNESS,
    TURN,
    POSITION,
    RANKS
};

struct processor {
    unsigned os_index;
    hwloc_obj_t core, socket;
    int rank[RANKS];
};

static int compare_processors(const void *first, const void *second) {
    const struct processor *left = first, *right = second;
    for (int rank = 0; rank < RANKS; rank++)
        if (left->rank[rank] != right->rank[rank])
            return left->rank[rank] - right->rank[rank];
    return 0;
}

/* Siblings and turns count allowed processors only, so a restricted set is still used evenly. */
static void rank_among(struct processor *processor, const struct processor *earlier,
                       unsigned count) {
    for (unsigned i = 0; i < count; i++)
        processor->rank[SIBLING] += processor->core && earlier[i].core == processor->core;
    for (unsigned i = 0; i < count; i++)
        processor->rank[TURN] += earlier[i].socket == processor->socket &&
                                 earlier[i].rank[SIBLING] == processor->rank[SIBLING] &&
                                 earlier[i].rank[SLOWNESS] == processor->rank[SLOWNESS];
}

unsigned *placement_order(hwloc_topology_t topology, hwloc_const_cpuset_t allowed,
                          enum pin_policy policy, unsigned *count) {
    g_autoptr(GArray) list = g_array_new(false, false, sizeof(struct processor));
    for (hwloc_obj_t unit = NULL;
         (unit = hwloc_get_next_obj_by_type(topology, HWLOC_OBJ_PU, unit));) {
        if (!hwloc_bitmap_isset(allowed, unit->os_index))
            continue;
        struct processor processor = {
            .os_index = unit->os_index,
            .core = hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_CORE, unit),
            .socket = hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_PACKAGE, unit),
            /* hwloc lists kinds of core from the slowest to the fastest. */
            .rank = {[SLOWNESS] = -hwloc_cpukinds_get_by_cpuset(topology, unit->cpuset, 0),
                     [POSITION] = (int)list->len},
        };
        rank_among(&processor, (struct processor *)list->data, list->len);
        g_array_append_val(list, processor);
    }

    struct processor *processors = (struct processor *)list->data;
    for (unsigned i = 0; i < list->len; i++) {
        if (policy == PIN_COMPACT)
            processors[i].rank[SIBLING] = 0;
        if (policy != PIN_SCATTER)
            processors[i].rank[TURN] = 0;
    }
    g_array_sort(list, compare_processors);

    unsigned *order = g_new(unsigned, list->len);
    for (unsigned i = 0; i < list->len; i++)
        order[i] = processors[i].os_index;
    *count = list->len;
    return order;
}
