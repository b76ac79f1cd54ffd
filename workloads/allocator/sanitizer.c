#include "workloads/allocator/allocator.h"

#include <stdio.h>

/* gcc's runtime has this function but ships no header for it. */
size_t __sanitizer_get_current_allocated_bytes(void);

void allocator_describe(char *text, size_t capacity) {
    snprintf(text, capacity, "the sanitizer's");
}

/* It has no such setting, as the column huge_page_bytes shows. */
void allocator_ask_for_huge_pages(void) {
}

size_t allocator_live_bytes(bool leads) {
    return leads ? __sanitizer_get_current_allocated_bytes() : 0;
}
