/* Counting events. A virtual machine often has no counters of the processor's, so the kernel's own
 * page faults stand in for one: they go through the same calls, and their number is known. */
#include "workloads/driver/events.h"

#include "tests/structures/testing.h"

#include <linux/perf_event.h>
#include <sys/mman.h>
#include <unistd.h>

#define PAGES 200

static void fault_pages(void) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    volatile char *memory =
        mmap(NULL, PAGES * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    require(memory != MAP_FAILED);
    madvise((void *)memory, PAGES * page, MADV_NOHUGEPAGE);
    for (size_t i = 0; i < PAGES; i++)
        memory[i * page] = 1;
    munmap((void *)memory, PAGES * page);
}

static struct event_counts watch_two_of_five_rounds(void) {
    const struct event_source faults = {PERF_TYPE_SOFTWARE, PERF_COUNT_SW_PAGE_FAULTS};
    const struct event_source sources[PROCESSOR_EVENTS] = {
        faults, faults, {PERF_TYPE_SOFTWARE, 9999}, faults};
    struct event_watch watch;
    struct event_counts counts = {0};
    event_watch_open(&watch, sources);
    for (int round = 0; round < 5; round++) {
        if (round % 2)
            event_watch_resume(&watch);
        fault_pages();
        if (round % 2)
            event_watch_pause(&watch);
    }
    event_watch_close(&watch, &counts);
    return counts;
}

static void page_faults_are_counted_anywhere(void **state) {
    (void)state;
    struct event_counts counts = watch_two_of_five_rounds();
    assert_in_range(counts.count[EVENT_PAGE_FAULTS], 2 * PAGES, 3 * PAGES - 1);
    assert_false(event_is_known(&counts, EVENT_CACHE_MISSES));
    assert_non_null(events_why_unknown(&counts));
}

static void an_event_is_counted_only_between_the_pauses(void **state) {
    (void)state;
    struct event_counts counts = watch_two_of_five_rounds();
    if (!event_is_known(&counts, EVENT_CYCLES))
        skip();
    assert_in_range(counts.count[EVENT_CYCLES], 2 * PAGES, 3 * PAGES - 1);
    assert_in_range(counts.count[EVENT_TLB_MISSES], 2 * PAGES, 3 * PAGES - 1);
    assert_string_equal(events_why_unknown(&counts), "no such counter here");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(page_faults_are_counted_anywhere),
        cmocka_unit_test(an_event_is_counted_only_between_the_pauses)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
