#include "workloads/allocator/allocator.h"

#include <glib.h>
#include <gnu/libc-version.h>
#include <malloc.h>
#include <stdio.h>

void allocator_describe(char *text, size_t capacity) {
    snprintf(text, capacity, "glibc %s", gnu_get_libc_version());
}

void allocator_ask_for_huge_pages(void) {
    const char *given = g_getenv("GLIBC_TUNABLES");
    g_autofree char *tunables = g_strjoin(":", "glibc.malloc.hugetlb=1", given, NULL);
    g_setenv("GLIBC_TUNABLES", tunables, true);
}

size_t allocator_live_bytes(bool leads) {
    if (!leads)
        return 0;
    malloc_trim(0);
    struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}
