#include "workloads/allocator/kind.h"

#include <glib.h>
#include <gnu/libc-version.h>
#include <malloc.h>
#include <stdio.h>

static bool is_in_force(void) {
    return g_str_equal(library_with("malloc"), library_with("gnu_get_libc_version"));
}

static void describe(char *text, size_t capacity) {
    snprintf(text, capacity, "glibc %s", gnu_get_libc_version());
}

static void ask_for_huge_pages(void) {
    const char *given = g_getenv("GLIBC_TUNABLES");
    g_autofree char *tunables = g_strjoin(":", "glibc.malloc.hugetlb=1", given, NULL);
    g_setenv("GLIBC_TUNABLES", tunables, true);
}

static void settle(bool leads) {
    if (leads)
        malloc_trim(0);
}

/* The older mallinfo counts in an int, and would wrap round in silence. */
#if __GLIBC_PREREQ(2, 33)
static size_t live_bytes(bool leads) {
    if (!leads)
        return 0;
    struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}
#define LIVE_BYTES live_bytes
#else
#define LIVE_BYTES NULL
#endif

const struct allocator_kind glibc_kind = {
    .is_in_force = is_in_force,
    .describe = describe,
    .ask_for_huge_pages = ask_for_huge_pages,
    .settle = settle,
    .live_bytes = LIVE_BYTES,
};
