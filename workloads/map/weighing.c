#include "workloads/map/weighing.h"

#include "workloads/allocator/allocator.h"
#include "workloads/driver/process_memory.h"

#include <glib.h>

struct weighing weighing_new(uint64_t threads) {
    struct weighing weighing = {.shares = g_new0(size_t, threads)};
    weighing.is_possible = allocator_can_weigh(&weighing.why_not);
    return weighing;
}

void weighing_take(struct weighing *weighing, struct team *team, unsigned thread,
                   bool has_only_grown) {
    team_meet(team);
    allocator_settle(thread == 0);
    team_meet(team);
    if (weighing->is_possible)
        weighing->shares[thread] = allocator_live_bytes(thread == 0);
    team_meet(team);
    if (thread > 0)
        return;
    size_t heap_bytes = 0;
    for (unsigned i = 0; i < team_request(team)->settings.threads; i++)
        heap_bytes += weighing->shares[i];
    weighing->heap_bytes = heap_bytes - MIN(heap_bytes, weighing->heap_bytes_without_map);
    weighing->rss_bytes = process_rss_bytes();
    size_t explained = weighing->rss_bytes_without_map + weighing->heap_bytes;
    if (weighing->is_possible && has_only_grown && weighing->rss_bytes > explained)
        weighing->is_possible =
            allocator_misses_no_block(weighing->rss_bytes - explained, &weighing->why_not);
}

void weighing_begin(struct weighing *weighing, struct team *team, unsigned thread) {
    allocator_start_weighing(thread == 0);
    /* A first start makes the team allocate what it will, so that the map is not charged for it. */
    team_start(team);
    weighing_take(weighing, team, thread, false);
    if (thread == 0) {
        weighing->heap_bytes_without_map = weighing->heap_bytes;
        weighing->rss_bytes_without_map = weighing->rss_bytes;
    }
}

void weighing_end(struct weighing *weighing, struct trial_report *report) {
    g_free(weighing->shares);
    struct error earlier = report->note;
    if (!weighing->is_possible)
        error_set(&report->note, "%s%s%s", earlier.text, *earlier.text ? "; " : "",
                  weighing->why_not.text);
}
