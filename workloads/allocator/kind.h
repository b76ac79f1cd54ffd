/* What allocator.c needs to know of each malloc. Any hook but the first two may be NULL. */
#ifndef CONTEND_WORKLOADS_ALLOCATOR_KIND_H
#define CONTEND_WORKLOADS_ALLOCATOR_KIND_H

#include <stdbool.h>
#include <stddef.h>

struct allocator_kind {
    /* Comes before any other hook. */
    bool (*is_in_force)(void);
    void (*describe)(char *text, size_t capacity);
    void (*leave_pages_to_system)(void);
    void (*ask_for_huge_pages)(void);
    void (*finish_choice_of_pages)(void);
    void (*start_weighing)(bool leads);
    void (*settle)(bool leads);
    size_t (*live_bytes)(bool leads);
    size_t (*largest_weighed_block)(void);
};

extern const struct allocator_kind sanitizer_kind, mimalloc_kind, glibc_kind;

/* The file of the library that the process takes this function from, or "" if there is none. */
const char *library_with(const char *function);

#endif
