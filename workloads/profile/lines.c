#include "workloads/profile/lines.h"

#include "workloads/profile/processors.h"

#include <glib.h>

/* A processor that only hits in its cache may get this far ahead of the others. */
#define LEEWAY (TRANSFER_TIME / 4)

static struct {
    struct address_range range;
    struct line *lines;
} regions[REGIONS];

static struct line *all_lines;

/* A way holds 1 + the index of a line, and the most recently used comes first. */
typedef uint32_t cache_set[CACHE_WAYS];
static cache_set (*caches)[CACHE_SETS];

bool lines_open(const struct address_range ranges[REGIONS], unsigned processors) {
    size_t first[REGIONS], count = 0;
    for (int region = 0; region < REGIONS; region++) {
        size_t before = ranges[region].start % LINE_BYTES;
        regions[region].range =
            (struct address_range){ranges[region].start - before, ranges[region].bytes + before};
        first[region] = count;
        count += regions[region].range.bytes / LINE_BYTES + 1;
    }
    all_lines = reserve_addresses(count * sizeof *all_lines);
    caches = reserve_addresses(processors * sizeof *caches);
    for (int region = 0; all_lines && region < REGIONS; region++)
        regions[region].lines = all_lines + first[region];
    return all_lines && caches;
}

struct line *line_at(uintptr_t address) {
    for (int region = 0; region < REGIONS; region++) {
        uintptr_t offset = address - regions[region].range.start;
        if (offset < regions[region].range.bytes)
            return &regions[region].lines[offset / LINE_BYTES];
    }
    return NULL;
}

/* Returns whether the cache had a copy, good or spoilt. As under virtual memory, it is as good as
 * random which sets a page of 64 lines gets. */
static bool bring_into_cache(const struct line *line) {
    uint32_t index = (uint32_t)(line - all_lines), tag = index + 1;
    uint32_t page_hash = (index / 64 * UINT32_C(0x9e3779b9)) >> 16;
    uint32_t *ways = caches[processor_now.number][(page_hash * 64 + index % 64) % CACHE_SETS];
    uint32_t carried = tag;
    for (unsigned way = 0; way < CACHE_WAYS; way++) {
        uint32_t found = ways[way];
        ways[way] = carried;
        if (found == tag)
            return true;
        carried = found;
    }
    return false;
}

static bool needs_transfer(const struct line *line, bool writes, bool has_copy) {
    unsigned me = processor_now.number;
    if (writes)
        return processor_set_has_others(&line->holders, me);
    return !processor_set_has(&line->holders, me) && (line->is_changed || has_copy);
}

static void take(struct line *line, bool writes) {
    if (writes)
        line->holders = (struct processor_set){0};
    if (writes || !processor_set_has(&line->holders, processor_now.number))
        line->is_changed = writes;
    processor_set_add(&line->holders, processor_now.number);
    if (writes && line->has_sleepers) {
        line->has_sleepers = false;
        processors_wake(line);
    }
}

bool line_fetch(struct line *line, bool writes) {
    bool has_copy = bring_into_cache(line);
    if (has_copy && processor_set_has(&line->holders, processor_now.number) &&
        (!writes || line->is_changed) &&
        (!processor_now.is_timed || processor_now.time - LEEWAY <= processor_now.next_time)) {
        processor_now.time += HIT_TIME;
        return false;
    }
    if (!processor_now.is_timed) {
        take(line, writes);
        return false;
    }
    processors_give_way();
    if (!needs_transfer(line, writes, has_copy)) {
        take(line, writes);
        processor_now.time += has_copy ? HIT_TIME : MISS_TIME;
        return false;
    }
    /* The line stays where it is until the transfer ends. */
    line->busy_until = MAX(line->busy_until, processor_now.time) + TRANSFER_TIME;
    processors_idle(line->busy_until - processor_now.time);
    take(line, writes);
    line->transfers++;
    return true;
}

void line_await_change(struct line *line, uint64_t most) {
    processors_give_way();
    if (!processor_set_has(&line->holders, processor_now.number))
        return;
    line->has_sleepers = true;
    processors_sleep(line, most);
}
