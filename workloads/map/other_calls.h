/* The calls that the timed loops do not have in line. */
#ifndef CONTEND_WORKLOADS_MAP_OTHER_CALLS_H
#define CONTEND_WORKLOADS_MAP_OTHER_CALLS_H

#include "workloads/map/caller.h"

/* Any but get, insert, remove and contains. */
void call_other(struct caller *caller, uint64_t pick, uint64_t key);

/* The map's scan; or without one, a successor for each entry. */
enum contend_result scan_somehow(const struct contend_map *map, void *handle, uint64_t first,
                                 uint64_t last, struct contend_entry *entries, size_t capacity,
                                 size_t *count);

#endif
