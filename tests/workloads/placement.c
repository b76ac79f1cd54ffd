/* Placement on machines that we do not have. */
#include "workloads/driver/placement.h"

#include <glib.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* As Linux numbers them: core 0 has the processors 0 and 4, and socket 1 starts at 2. */
#define TWO_SOCKETS_WITH_SMT "pack:2 core:2 pu:2(indexes=0,4,1,5,2,6,3,7)"

static hwloc_topology_t load(const char *description) {
    hwloc_topology_t topology;
    assert_int_equal(hwloc_topology_init(&topology), 0);
    assert_int_equal(hwloc_topology_set_synthetic(topology, description), 0);
    assert_int_equal(hwloc_topology_load(topology), 0);
    return topology;
}

static hwloc_bitmap_t set_of(const char *list) {
    hwloc_bitmap_t set = hwloc_bitmap_alloc();
    assert_int_equal(hwloc_bitmap_list_sscanf(set, list), 0);
    return set;
}

static void assert_order(hwloc_topology_t topology, const char *allowed, enum pin_policy policy,
                         const char *expected) {
    hwloc_bitmap_t set = set_of(allowed);
    unsigned count;
    unsigned *order = placement_order(topology, set, policy, &count);
    g_autoptr(GString) text = g_string_new("");
    for (unsigned i = 0; i < count; i++)
        g_string_append_printf(text, i ? " %u" : "%u", order[i]);
    g_free(order);
    hwloc_bitmap_free(set);
    assert_string_equal(text->str, expected);
}

static void two_sockets_with_smt(void **state) {
    (void)state;
    hwloc_topology_t topology = load(TWO_SOCKETS_WITH_SMT);
    assert_order(topology, "0-7", PIN_CORES, "0 1 2 3 4 5 6 7");
    assert_order(topology, "0-7", PIN_COMPACT, "0 4 1 5 2 6 3 7");
    assert_order(topology, "0-7", PIN_SCATTER, "0 2 1 3 4 6 5 7");
    hwloc_topology_destroy(topology);
}

static void without_cpu_0_its_sibling_stands_for_the_core(void **state) {
    (void)state;
    hwloc_topology_t topology = load(TWO_SOCKETS_WITH_SMT);
    assert_order(topology, "1-7", PIN_CORES, "4 1 2 3 5 6 7");
    assert_order(topology, "1-3", PIN_SCATTER, "1 2 3");
    assert_order(topology, "6", PIN_COMPACT, "6");
    assert_order(topology, "9", PIN_CORES, "");
    hwloc_topology_destroy(topology);
}

static void a_machine_may_have_no_cpu_0_and_no_cores(void **state) {
    (void)state;
    hwloc_topology_t topology = load("pu:3(indexes=5,70,300)");
    assert_order(topology, "0-", PIN_CORES, "5 70 300");
    assert_order(topology, "0-", PIN_SCATTER, "5 70 300");
    hwloc_topology_destroy(topology);
}

static void all_128_cores_fill_before_any_sibling(void **state) {
    (void)state;
    hwloc_topology_t topology = load("pack:2 l3:8 core:8 pu:2");
    unsigned count;
    hwloc_const_cpuset_t all = hwloc_topology_get_allowed_cpuset(topology);
    unsigned *cores = placement_order(topology, all, PIN_CORES, &count);
    unsigned *scatter = placement_order(topology, all, PIN_SCATTER, &count);
    assert_int_equal(count, 256);
    for (unsigned thread = 0; thread < 256; thread++) {
        assert_int_equal(cores[thread], thread % 128 * 2 + thread / 128);
        assert_int_equal(scatter[thread], thread % 2 * 128 + thread % 128 / 2 * 2 + thread / 128);
    }
    g_free(cores);
    g_free(scatter);
    hwloc_topology_destroy(topology);
}

static void fast_cores_come_before_slow_ones(void **state) {
    (void)state;
    /* Two slow cores without SMT, then two fast ones with it. */
    hwloc_topology_t topology = load("pack:1 core:4 pu:2");
    hwloc_bitmap_t slow = set_of("0-3"), fast = set_of("4-7");
    assert_int_equal(hwloc_cpukinds_register(topology, fast, 100, 0, NULL, 0), 0);
    assert_int_equal(hwloc_cpukinds_register(topology, slow, 10, 0, NULL, 0), 0);
    assert_order(topology, "0,2,4-7", PIN_CORES, "4 6 0 2 5 7");
    assert_order(topology, "0,2,4-7", PIN_SCATTER, "4 6 0 2 5 7");
    assert_order(topology, "0,2,4-7", PIN_COMPACT, "4 5 6 7 0 2");
    hwloc_bitmap_free(slow);
    hwloc_bitmap_free(fast);
    hwloc_topology_destroy(topology);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_sockets_with_smt),
        cmocka_unit_test(without_cpu_0_its_sibling_stands_for_the_core),
        cmocka_unit_test(a_machine_may_have_no_cpu_0_and_no_cores),
        cmocka_unit_test(all_128_cores_fill_before_any_sibling),
        cmocka_unit_test(fast_cores_come_before_slow_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
