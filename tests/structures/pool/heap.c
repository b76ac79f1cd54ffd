#include "tests/structures/pool/heap.h"

#include <malloc.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

void *__real_malloc(size_t bytes);
void *__real_aligned_alloc(size_t alignment, size_t bytes);
void __real_free(void *memory);
void *__wrap_malloc(size_t bytes);
void *__wrap_aligned_alloc(size_t alignment, size_t bytes);
void __wrap_free(void *memory);

/* Relaxed, so that they hide no race from ThreadSanitizer. */
static atomic_size_t live_bytes, requests;
static size_t failing = SIZE_MAX;

size_t heap_bytes(void) {
    return atomic_load_explicit(&live_bytes, memory_order_relaxed);
}

size_t heap_requests(void) {
    return atomic_load_explicit(&requests, memory_order_relaxed);
}

void heap_fail_request(size_t number) {
    failing = number;
}

static bool is_granted(void) {
    return atomic_fetch_add_explicit(&requests, 1, memory_order_relaxed) != failing;
}

static void *counted(void *memory) {
    atomic_fetch_add_explicit(&live_bytes, malloc_usable_size(memory), memory_order_relaxed);
    return memory;
}

void *__wrap_malloc(size_t bytes) {
    return is_granted() ? counted(__real_malloc(bytes)) : NULL;
}

void *__wrap_aligned_alloc(size_t alignment, size_t bytes) {
    return is_granted() ? counted(__real_aligned_alloc(alignment, bytes)) : NULL;
}

void __wrap_free(void *memory) {
    atomic_fetch_sub_explicit(&live_bytes, malloc_usable_size(memory), memory_order_relaxed);
    __real_free(memory);
}
