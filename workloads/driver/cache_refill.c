#include "workloads/driver/cache_refill.h"

#include "workloads/driver/process_memory.h"

#include <glib.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define CACHE_LINE_BYTES 64
#define MOST_EXTENTS 4096
#define PAGES_AT_ONCE 16384
/* A sanitizer's shadow memory spans terabytes, and would take seconds to go through. */
#define LARGEST_MAPPING ((uint64_t)1 << 38)

/* Static, so that the heap that is being measured stays as it is. */
static struct extent {
    char *start;
    uint64_t bytes;
} extents[MOST_EXTENTS];
static unsigned extent_count;
static uint64_t surveyed_bytes;
static bool has_other_threads;

static void add_page(char *start, uint64_t bytes) {
    struct extent *last = extent_count ? &extents[extent_count - 1] : NULL;
    if (last && last->start + last->bytes == start)
        last->bytes += bytes;
    else if (extent_count < MOST_EXTENTS)
        extents[extent_count++] = (struct extent){start, bytes};
    else
        return;
    surveyed_bytes += bytes;
}

static void add_resident_pages(char *start, const char *end) {
    static unsigned char resident[PAGES_AT_ONCE];
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    for (size_t pages; start < end; start += pages * page) {
        pages = MIN(PAGES_AT_ONCE, (size_t)(end - start) / page);
        if (mincore(start, pages * page, resident) != 0)
            return;
        for (size_t i = 0; i < pages; i++)
            if (resident[i] & 1)
                add_page(start + i * page, page);
    }
}

/* The file is never closed, since that would free memory, and might unmap what has been noted. */
void cache_refill_survey(uint64_t threads) {
    static FILE *maps;
    extent_count = 0;
    surveyed_bytes = 0;
    has_other_threads = process_thread_count() != threads;
    maps = maps ? maps : fopen("/proc/self/maps", "re");
    if (!maps)
        return;
    rewind(maps);
    for (char line[PATH_MAX + 128]; fgets(line, sizeof line, maps);) {
        void *start, *end;
        char access[5], inode[2];
        if (sscanf(line, "%p-%p %4s %*s %*s %1s", &start, &end, access, inode) == 4 &&
            strcmp(access, "rw-p") == 0 && inode[0] == '0' &&
            (uint64_t)((char *)end - (char *)start) <= LARGEST_MAPPING)
            add_resident_pages(start, end);
    }
}

/* A plugin's own thread could unmap a page at any time. A prefetch cannot fault then, but
 * processors drop many of them. */
static __attribute__((no_sanitize("address", "thread"))) void fetch(const char *start,
                                                                    const char *end) {
    for (const char *line = start; line < end; line += CACHE_LINE_BYTES)
        if (has_other_threads)
            __builtin_prefetch(line);
        else
            (void)*(const volatile char *)line;
}

void cache_refill_fetch(unsigned part, unsigned parts, uint64_t cache_bytes) {
    uint64_t skip = surveyed_bytes / parts * part, left = MIN(surveyed_bytes, cache_bytes / parts);
    for (unsigned i = 0; left > 0; i = (i + 1) % extent_count) {
        uint64_t first = MIN(skip, extents[i].bytes), end = MIN(extents[i].bytes, first + left);
        fetch(extents[i].start + first, extents[i].start + end);
        skip -= first;
        left -= end - first;
    }
}
