/* Memory policies on machines that we do not have. */
#include "workloads/driver/memory_policy.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

/* Processors 0 and 1 are at node 0, 2 and 3 at node 1, and so on. */
#define FOUR_NODES "pack:2 numa:2 core:2 pu:1"
/* Each socket has two kinds of memory: nodes 0 and 1, and nodes 2 and 3. */
#define TWO_KINDS "pack:2 [numa] [numa] core:4 pu:1"

static void assert_choice(const char *machine, enum memory_policy policy, bool is_in_team,
                          hwloc_membind_policy_t binding, const char *expected) {
    static const unsigned cpu_of_thread[] = {5, 4, 0};
    hwloc_topology_t topology;
    assert_int_equal(hwloc_topology_init(&topology), 0);
    assert_int_equal(hwloc_topology_set_synthetic(topology, machine), 0);
    assert_int_equal(hwloc_topology_load(topology), 0);
    hwloc_nodeset_t nodes = hwloc_bitmap_alloc();
    assert_int_equal(memory_policy_choose(topology, policy, is_in_team, cpu_of_thread, 3, nodes),
                     binding);
    char list[64];
    hwloc_bitmap_list_snprintf(list, sizeof list, nodes);
    hwloc_bitmap_free(nodes);
    hwloc_topology_destroy(topology);
    assert_string_equal(list, expected);
}

static void the_team_touches_first_and_its_set_up_is_dealt_out(void **state) {
    (void)state;
    assert_choice(FOUR_NODES, MEMORY_TEAM, false, HWLOC_MEMBIND_INTERLEAVE, "0,2");
    assert_choice(FOUR_NODES, MEMORY_TEAM, true, HWLOC_MEMBIND_FIRSTTOUCH, "0-3");
}

static void interleaving_keeps_to_the_nodes_of_the_team(void **state) {
    (void)state;
    assert_choice(FOUR_NODES, MEMORY_INTERLEAVED, true, HWLOC_MEMBIND_INTERLEAVE, "0,2");
    assert_choice(TWO_KINDS, MEMORY_INTERLEAVED, true, HWLOC_MEMBIND_INTERLEAVE, "0,2");
}

static void the_one_node_is_that_of_the_first_thread(void **state) {
    (void)state;
    assert_choice(FOUR_NODES, MEMORY_ONE_NODE, true, HWLOC_MEMBIND_BIND, "2");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_team_touches_first_and_its_set_up_is_dealt_out),
        cmocka_unit_test(interleaving_keeps_to_the_nodes_of_the_team),
        cmocka_unit_test(the_one_node_is_that_of_the_first_thread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
