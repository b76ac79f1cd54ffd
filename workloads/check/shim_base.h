/* What all parts of shim.c use: how to define a stand-in, and how to tell the probe. */
#ifndef CONTEND_SHIM_BASE_H
#define CONTEND_SHIM_BASE_H

#include "probe.h"

#include <dlfcn.h>
#include <errno.h>

extern __attribute__((visibility("default"))) struct probe contend_probe;

/* Defines the symbol `name`, without clashing with any header's declaration of it. A plugin's own
 * definition wins. */
#define STAND_IN(type, name, ...)                                                                  \
    __attribute__((weak, visibility("hidden"), section(SHIM_SECTION)))                             \
    type shim_##name(__VA_ARGS__) __asm__(#name);                                                  \
    type shim_##name(__VA_ARGS__)
/* Begins any other function. Each user's build compiles the shim, so little is inlined. */
#define HELPER __attribute__((noinline, section(SHIM_SECTION))) static
#define INLINE __attribute__((always_inline)) static inline
/* Defines `name` as another name of the stand-in `original`. */
#define ALIAS(name, original)                                                                      \
    __attribute__((weak, visibility("hidden"),                                                     \
                   alias(#original))) __typeof__(shim_##original) shim_##name __asm__(#name);
#define CALLER __builtin_return_address(0)

STAND_IN(int, contend_ignore, void) {
    return 0;
}

#define IGNORE(name) ALIAS(name, contend_ignore)

/* The C library's memmove and memset, by names that the shim does not take over. */
void *library_move(void *to, const void *from, size_t bytes, size_t room) __asm__("__memmove_chk");
void *library_fill(void *to, int byte, size_t bytes, size_t room) __asm__("__memset_chk");
/* Volatile, or clang would see that their check is needless, and call the plain names after all. */
static const volatile size_t any_room = SIZE_MAX;

/* The library's own function, of a name that the shim has taken over. */
HELPER void *library_function(const char *name) {
    /* Volatile, so that this is no tail call: dlsym searches the libraries of its caller. */
    void *volatile function = dlsym(NULL, name);
    return function;
}

INLINE bool is_profiled(void) {
    return contend_probe.is_profiled;
}

/* Real time would differ between two executions of one schedule. This clock goes on as it is read,
 * so that a loop that waits for some time ends. */
#define NANOSECONDS_OF_A_READING 10000
#define NANOSECONDS_OF_A_TIME_OUT 1000000000
static uint64_t clock_nanoseconds;

HELPER uint64_t read_clock(void) {
    return contend_probe.chance + (clock_nanoseconds += NANOSECONDS_OF_A_READING);
}

#define MOST_UNMAPPED 32

static struct {
    unsigned count;
    struct extent latest[MOST_UNMAPPED];
} unmapped;

HELPER void touch_mapping(uintptr_t address, size_t bytes, const void *code) {
    struct mappings *mappings = &contend_probe.mappings;
    for (unsigned index = 0; index < unmapped.count && index < MOST_UNMAPPED; index++)
        if (extent_holds(unmapped.latest[index], address) && contend_probe.bad_access)
            contend_probe.bad_access(address, code);
    size_t offset = address - mappings->extent.start;
    for (size_t page = offset / MAPPED_PAGE; page * MAPPED_PAGE < offset + bytes; page++) {
        if (!mappings->is_touched[page])
            mappings->touched[mappings->touched_count++] = (uint32_t)page;
        mappings->is_touched[page] = true;
    }
}

INLINE void check_live(const volatile void *address, size_t bytes, const void *code) {
    uintptr_t offset = (uintptr_t)address - contend_probe.heap;
    if (bytes == 0)
        return;
    if (offset >= contend_probe.heap_bytes) {
        if (extent_holds(contend_probe.mappings.extent, (uintptr_t)address))
            touch_mapping((uintptr_t)address, bytes, code);
        return;
    }
    for (size_t granule = offset / GRANULE; granule * GRANULE < offset + bytes; granule++)
        if (contend_probe.shadow[granule] != GRANULE_LIVE)
            contend_probe.bad_access(contend_probe.heap + granule * GRANULE, code);
}

HELPER void step(enum access access, const volatile void *address, size_t bytes, const void *code) {
    if (contend_probe.step)
        contend_probe.step(access, address, code);
    check_live(address, bytes, code);
}

INLINE void observe(uint64_t seen, bool changed) {
    if (contend_probe.observe)
        contend_probe.observe(seen, changed);
}

INLINE void announce(enum announcement what, const void *address, size_t bytes) {
    contend_probe.announced[what] = (struct extent){(uintptr_t)address, bytes};
}

/* Whether the code has called any race deliberate; is_excused says so of one access. */
static bool has_excuses;
HELPER bool is_excused(const void *address, bool writes);

HELPER void plain(enum access access, const void *address, size_t bytes, const void *code) {
    if (bytes == 0)
        return;
    bool writes = access == ACCESS_PLAIN_WRITE;
    /* A copy announces its read and then its write, and other threads may run in between. */
    struct extent read = contend_probe.announced[ANNOUNCED_READ];
    struct extent written = contend_probe.announced[ANNOUNCED_WRITE];
    if (--contend_probe.plain_countdown == 0)
        contend_probe.step(access, address, code);
    check_live(address, bytes, code);
    if (contend_probe.plain && !(has_excuses && is_excused(address, writes)))
        contend_probe.plain(address, bytes, writes, code);
    contend_probe.announced[writes ? ANNOUNCED_READ : ANNOUNCED_WRITE] = writes ? read : written;
    announce(writes ? ANNOUNCED_WRITE : ANNOUNCED_READ, address, bytes);
}

/* gcc keeps flags above the order's bits. */
INLINE enum order order_of(int argument) {
    return (enum order)(argument & 7);
}

/* Tells the memory model, if there is one. Returns where a load finds its value. */
HELPER const void *synchronize(enum atomic_kind kind, int order, const void *address,
                               unsigned bytes, const void *code) {
    if (!contend_probe.atomic)
        return address;
    return contend_probe.atomic(&(struct atomic_access){kind, order_of(order), code, address, bytes,
                                                        ORDER_RELAXED, NULL, false});
}

HELPER unsigned thread_number(void) {
    return contend_probe.thread ? contend_probe.thread() : 0;
}

HELPER int yield(const void *code) {
    if (contend_probe.wait)
        contend_probe.wait();
    step(ACCESS_NONE, NULL, 0, code);
    return 0;
}

/* `code` may be NULL. */
HELPER int refuse_at(const char *reason, const void *code) {
    if (contend_probe.unsupported)
        contend_probe.unsupported(code ? contend_probe.place_reason(&contend_probe, reason, code)
                                       : reason);
    return ENOSYS;
}

HELPER int refuse(const char *reason) {
    return refuse_at(reason, NULL);
}

#endif
