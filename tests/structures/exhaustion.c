/* exhaustion PLUGIN.so: fills a map or pool until the address space runs out. This is for the
 * peers, which have no checking build in which to fail an allocation, and whose libraries throw. */
#include "testing.h"

#include <contend/map.h>
#include <contend/pool.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#define SPARE_BYTES (4 << 20)
/* Spreads a count over all 64 bits. */
#define SPREAD UINT64_C(0x9E3779B97F4A7C15)

static const struct contend_plugin *plugin;

/* Calls `store` with 0, 1, 2 and so on, and returns how many of the calls succeeded. */
static uint64_t exhaust(enum contend_result (*store)(void *handle, uint64_t count), void *handle) {
    char pages[32];
    FILE *sizes = fopen("/proc/self/statm", "r");
    require(sizes && fgets(pages, sizeof pages, sizes) && fclose(sizes) == 0);
    struct rlimit usual;
    require(getrlimit(RLIMIT_AS, &usual) == 0);
    rlim_t bytes = strtoull(pages, NULL, 10) * sysconf(_SC_PAGESIZE) + SPARE_BYTES;
    require(setrlimit(RLIMIT_AS, &(struct rlimit){bytes, usual.rlim_max}) == 0);
    uint64_t count = 0;
    enum contend_result answer;
    while ((answer = store(handle, count)) == CONTEND_YES)
        count++;
    require(setrlimit(RLIMIT_AS, &usual) == 0);
    assert_int_equal(answer, CONTEND_NO_MEMORY);
    assert_true(count > 0);
    return count;
}

static enum contend_result insert(void *handle, uint64_t count) {
    const struct contend_map *operations = plugin->operations;
    return operations->insert(handle, count * SPREAD, count * SPREAD);
}

static enum contend_result add(void *handle, uint64_t count) {
    const struct contend_pool *operations = plugin->operations;
    return operations->add(handle, count);
}

static void a_full_map_says_so_and_keeps_its_entries(void **state) {
    (void)state;
    const struct contend_map *operations = plugin->operations;
    void *map = operations->create(&(struct contend_map_options){0});
    void *handle = contend_map_attach(operations, map);
    uint64_t count = exhaust(insert, handle), value;
    assert_int_equal(insert(handle, count), CONTEND_YES);
    for (uint64_t i = 0; i <= count; i++)
        require(operations->get(handle, i * SPREAD, &value) == CONTEND_YES && value == i * SPREAD);
    contend_map_detach(operations, handle);
    operations->destroy(map);
}

/* Both peers are queues, so one thread's elements come out in order. */
static void a_full_pool_says_so_and_keeps_its_elements(void **state) {
    (void)state;
    const struct contend_pool *operations = plugin->operations;
    void *pool = operations->create(&(struct contend_pool_options){0});
    void *handle = contend_pool_attach(operations, pool);
    uint64_t count = exhaust(add, handle), element;
    for (uint64_t i = 0; i < count; i++)
        require(operations->remove(handle, &element) == CONTEND_YES && element == i);
    contend_pool_detach(operations, handle);
    operations->destroy(pool);
}

int main(int argc, char **argv) {
    void *module = argc == 2 ? dlopen(argv[1], RTLD_NOW) : NULL;
    plugin = module ? dlsym(module, "contend_plugin") : NULL;
    if (!plugin) {
        fprintf(stderr, "usage: exhaustion PLUGIN.so\n");
        return 2;
    }
    const struct CMUnitTest map[] = {cmocka_unit_test(a_full_map_says_so_and_keeps_its_entries)};
    const struct CMUnitTest pool[] = {cmocka_unit_test(a_full_pool_says_so_and_keeps_its_elements)};
    return plugin->interface == CONTEND_MAP ? cmocka_run_group_tests(map, NULL, NULL)
                                            : cmocka_run_group_tests(pool, NULL, NULL);
}
