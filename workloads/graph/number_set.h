/* A set of 64-bit numbers other than 0. Unlike GLib's tables, it survives a lack of memory. */
#ifndef CONTEND_WORKLOADS_GRAPH_NUMBER_SET_H
#define CONTEND_WORKLOADS_GRAPH_NUMBER_SET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* All zeros is an empty set. */
struct number_set {
    uint64_t *slots;
    size_t slot_count, count;
    bool exhausted; /* a number was turned away for lack of memory */
};

/* Makes room for so many numbers in all. */
bool number_set_reserve(struct number_set *set, size_t count);
/* Whether it was added: not if it is there already, or if there is no memory. */
bool number_set_add(struct number_set *set, uint64_t number);
/* Leaves the set empty. */
void number_set_release(struct number_set *set);

#endif
