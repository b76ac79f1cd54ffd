/* Calls that are settled before a trial, in place of random ones. */
#ifndef CONTEND_WORKLOADS_MAP_CALL_LIST_H
#define CONTEND_WORKLOADS_MAP_CALL_LIST_H

#include "workloads/map/subject.h"

struct listed_call {
    uint64_t key; /* its number, until the lists are prepared */
    uint32_t value_size;
    uint32_t call;
};

/* One thread's. */
struct call_list {
    struct listed_call *calls;
    uint64_t *due_times; /* as in pace.h; may be NULL */
    uint64_t count;
    /* How many must succeed. That is known if no two threads share a key, and none scans. */
    bool is_foreseen;
    uint64_t succeeding;
};

/* For a map that starts with `prefilled` entries. */
void call_lists_prepare(struct call_list *lists, unsigned count, const struct subject *subject,
                        uint64_t prefilled);
/* Frees the lists, and the array. */
void call_lists_free(struct call_list *lists, unsigned count);
/* The bytes that lists of so many calls on so many keys take. */
double call_lists_bytes(double calls, double keys);

#endif
