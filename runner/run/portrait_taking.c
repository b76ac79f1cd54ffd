#include "runner/run/portrait_taking.h"

#include "runner/statistics/statistics.h"
#include "workloads/driver/process_memory.h"
#include "workloads/driver/state_probe.h"

#include <sys/mman.h>

/* The fewest whose median a single disturbed one does not move. */
#define PROBES_OF_A_PAIR 3
/* The first processors of a sample are neighbours, to show a core's and a cache's own. */
#define NEIGHBOURS 4

/* Loads are so far apart that no line, and no prefetch of the next, serves two. */
#define STRIDE_BYTES 128
/* Short rounds, so that on a busy machine some are undisturbed. The fastest counts. */
#define LOADS_IN_A_ROUND 2048
#define ROUNDS 255
/* A longer chain may not fit, since a virtual machine gets only a part of a shared cache. */
#define TIMES_THE_NEARER_CACHE 4
/* Caches do not evict strictly the oldest line, so emptying one takes a multiple of its size. */
#define TIMES_THE_CACHE_TO_EMPTY_IT 3
/* A generator has the full period of any power of two if the first is 1 more than a multiple of 4,
 * and the second is odd. */
#define CHAIN_MULTIPLIER UINT64_C(6364136223846793005)
#define CHAIN_INCREMENT 1442695041
#define BYTES_OF_MEMORY_CHAIN ((uint64_t)64 << 20)
/* As on x86-64, and on ARM with small pages of 4 KiB. */
#define HUGE_PAGE_BYTES ((uint64_t)2 << 20)
_Static_assert(BYTES_OF_MEMORY_CHAIN / STRIDE_BYTES >= (uint64_t)ROUNDS * LOADS_IN_A_ROUND,
               "no line of memory may be loaded twice");

static void sample_cpus(const struct machine *machine, struct portrait *portrait) {
    unsigned count;
    g_autofree unsigned *order =
        placement_order(machine->topology, machine->allowed, PIN_COMPACT, &count);
    portrait->cpu_count = MIN(count, MOST_PORTRAYED_CPUS);
    for (unsigned i = 0; i < portrait->cpu_count; i++)
        portrait->cpus[i] =
            order[i < NEIGHBOURS ? i
                                 : NEIGHBOURS + (i - NEIGHBOURS) * (count - NEIGHBOURS) /
                                                    (portrait->cpu_count - NEIGHBOURS)];
}

static double time_handoff(unsigned first_cpu, unsigned second_cpu) {
    double times[PROBES_OF_A_PAIR];
    size_t count = 0;
    for (unsigned i = 0; i < PROBES_OF_A_PAIR; i++) {
        times[count] = state_probe(first_cpu, second_cpu).handoff_ns;
        count += times[count] > 0;
    }
    return count ? statistics_of(times, count).median : 0;
}

/* Each link holds the address of the next, in the order of a congruential generator whose period is
 * the number of links, a power of two. No prefetcher follows that, and it is written in one pass.
 */
static void lay_chain(char *start, uint64_t bytes) {
    uint64_t links = bytes / STRIDE_BYTES;
    for (uint64_t link = 0; link < links; link++)
        *(char **)(start + link * STRIDE_BYTES) =
            start + (link * CHAIN_MULTIPLIER + CHAIN_INCREMENT) % links * STRIDE_BYTES;
}

static double time_chain(char *link) {
    double times[ROUNDS];
    for (unsigned round = 0; round < ROUNDS; round++) {
        uint64_t start = probe_nanoseconds();
        for (unsigned load = 0; load < LOADS_IN_A_ROUND; load++)
            link = *(char *volatile *)link;
        times[round] = (double)(probe_nanoseconds() - start) / LOADS_IN_A_ROUND;
    }
    return statistics_of(times, ROUNDS).least;
}

/* The time of a load that depends on the last, among `bytes`, after `flush_bytes` of others. Huge
 * pages keep the page tables out of it, where the system gives them. */
static double time_loads(uint64_t bytes, uint64_t flush_bytes) {
    uint64_t all = bytes + flush_bytes + 2 * HUGE_PAGE_BYTES, available = machine_available_bytes();
    char *mapping = available && available < 2 * all ? MAP_FAILED
                                                     : mmap(NULL, all, PROT_READ | PROT_WRITE,
                                                            MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED)
        return 0;
    madvise(mapping, all, MADV_HUGEPAGE);
    char *start = mapping + (HUGE_PAGE_BYTES - (uintptr_t)mapping % HUGE_PAGE_BYTES);
    lay_chain(start, bytes);
    for (uint64_t byte = 0; byte < flush_bytes; byte += STRIDE_BYTES / 2)
        ((volatile char *)start)[bytes + byte] = 1;
    double time = time_chain(start);
    munmap(mapping, all);
    return time;
}

/* A level's chain is too long for the level before, and leaves room for neighbours in its own.
 */
static void *time_levels(void *context) {
    struct portrait *portrait = context;
    uint64_t nearer = 0;
    for (struct cache_level *cache = portrait->caches;
         cache < portrait->caches + portrait->cache_count; cache++) {
        uint64_t most =
            nearer ? MIN(cache->bytes / 2, TIMES_THE_NEARER_CACHE * nearer) : cache->bytes / 2;
        uint64_t bytes = UINT64_C(1) << (g_bit_storage(most) - 1);
        if (bytes > MAX(nearer, STRIDE_BYTES))
            cache->latency_ns = time_loads(bytes, 0);
        nearer = cache->bytes;
    }
    if (nearer > 0)
        portrait->memory_ns =
            time_loads(BYTES_OF_MEMORY_CHAIN, TIMES_THE_CACHE_TO_EMPTY_IT * nearer);
    return NULL;
}

struct portrait portrait_take(const struct machine *machine) {
    struct portrait portrait = {0};
    sample_cpus(machine, &portrait);
    for (unsigned from = 0; from < portrait.cpu_count; from++)
        for (unsigned to = 0; to < from; to++)
            portrait.handoff_ns[from][to] = portrait.handoff_ns[to][from] =
                time_handoff(portrait.cpus[from], portrait.cpus[to]);
    for (hwloc_obj_t part = hwloc_get_pu_obj_by_os_index(machine->topology, machine->cpu_order[0]);
         part && portrait.cache_count < MOST_CACHE_LEVELS; part = part->parent)
        if (hwloc_obj_type_is_dcache(part->type) && part->attr->cache.size > 0)
            portrait.caches[portrait.cache_count++] =
                (struct cache_level){part->attr->cache.depth, part->attr->cache.size, 0};
    pthread_t thread;
    if (thread_start_on(machine->cpu_order[0], &thread, time_levels, &portrait))
        pthread_join(thread, NULL);
    return portrait;
}
