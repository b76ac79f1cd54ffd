/* The malloc under every structure. Meson links one of the files beside this one. */
#ifndef CONTEND_WORKLOADS_ALLOCATOR_ALLOCATOR_H
#define CONTEND_WORKLOADS_ALLOCATOR_ALLOCATOR_H

#include <stdbool.h>
#include <stddef.h>

void allocator_describe(char *text, size_t capacity);

/* Takes effect at the next exec: an allocator has mapped its first memory before main. */
void allocator_ask_for_huge_pages(void);

/* The sum of this over a team at rest is the bytes allocated and not yet freed, rounded up as the
 * allocator rounds them. Exactly one thread passes `leads`. Also returns free pages to the system.
 */
size_t allocator_live_bytes(bool leads);

#endif
