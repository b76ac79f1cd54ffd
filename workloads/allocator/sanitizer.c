#include "workloads/allocator/kind.h"

#include <dlfcn.h>
#include <stdio.h>

static size_t (*allocated_bytes)(void);

static bool is_in_force(void) {
    allocated_bytes = dlsym(RTLD_DEFAULT, "__sanitizer_get_current_allocated_bytes");
    return allocated_bytes;
}

static void describe(char *text, size_t capacity) {
    snprintf(text, capacity, "the sanitizer's");
}

static size_t live_bytes(bool leads) {
    return leads ? allocated_bytes() : 0;
}

const struct allocator_kind sanitizer_kind = {
    .is_in_force = is_in_force,
    .describe = describe,
    .live_bytes = live_bytes,
};
