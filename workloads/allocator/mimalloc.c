#include "workloads/allocator/allocator.h"

#include <mimalloc.h>
#include <stdio.h>
#include <stdlib.h>

void allocator_describe(char *text, size_t capacity) {
    /* A preloaded library takes malloc away from a linked one. */
    void *probe = calloc(1, 1);
    if (mi_check_owned(probe))
        snprintf(text, capacity, "mimalloc, version number %d", mi_version());
    else
        snprintf(text, capacity, "unknown: another library has replaced mimalloc");
    free(probe);
}

void allocator_ask_for_huge_pages(void) {
    setenv("MIMALLOC_LARGE_OS_PAGES", "1", true);
    /* Or each thread's first segment would still get small ones. */
    setenv("MIMALLOC_EAGER_COMMIT_DELAY", "0", true);
}

static bool add_area(const mi_heap_t *heap, const mi_heap_area_t *area, void *block,
                     size_t block_size, void *total) {
    (void)heap, (void)block, (void)block_size;
    *(size_t *)total += area->used * area->block_size;
    return true;
}

size_t allocator_live_bytes(bool leads) {
    (void)leads;
    /* Takes in what other threads have freed of this thread's blocks. */
    mi_collect(true);
    size_t total = 0;
    mi_heap_visit_blocks(mi_heap_get_default(), false, add_area, &total);
    return total;
}
