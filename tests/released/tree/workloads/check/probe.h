/* The link between a plugin's checking build and the checker that runs it.
 *
 * shim.c, linked into that build, exports one struct probe. The checker fills it in after loading
 * the module; until then the shim passes everything through.
 */
#ifndef CONTEND_CHECK_PROBE_H
#define CONTEND_CHECK_PROBE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PROBE_VERSION 1
#define PROBE_SYMBOL "contend_probe"

/* The heap has one byte of shadow for each granule of this many bytes. */
#define GRANULE 8

enum granule_state {
    GRANULE_UNUSED,
    GRANULE_LIVE,
    GRANULE_FREED
};

enum access {
    ACCESS_NONE, /* the start of a call, or a yield */
    ACCESS_LOAD,
    ACCESS_STORE, /* or any read-modify-write */
    ACCESS_LOCK,
    ACCESS_UNLOCK,
    ACCESS_PLAIN_READ,
    ACCESS_PLAIN_WRITE
};

/* `code` is always an address in the structure's code, for a report to name the source line. */
struct probe {
    uint32_t version;
    bool instrumented; /* some code of the module was compiled with -fsanitize=thread */
    uintptr_t heap;
    size_t heap_bytes;
    const uint8_t *shadow;
    long plain_countdown; /* the plain access that takes this to zero is a step */

    /* Other threads may run before this returns. */
    void (*step)(enum access access, const volatile void *address, const void *code);
    /* What the atomic access of the last step found, and whether it changed memory. */
    void (*observe)(uint64_t seen, bool changed);
    /* The thread can do nothing until another one acts. */
    void (*wait)(void);
    unsigned (*thread)(void);
    void *(*allocate)(size_t bytes, size_t alignment, const void *code);
    size_t (*size_of)(void *block, const void *code);
    void (*release)(void *block, const void *code);
    /* These two do not return. */
    void (*bad_access)(uintptr_t address, const void *code);
    void (*unsupported)(const char *reason);
};

#endif
