/* Ways of compiling or linking a checking build that would hide state from the checker. */
#ifndef CONTEND_SIMULATOR_RUNTIME_LINKAGE_H
#define CONTEND_SIMULATOR_RUNTIME_LINKAGE_H

#include "workloads/plugin/loader.h"

/* What is wrong and how to mend it, or NULL. `globals` are the module's writable bytes. */
const char *linkage_obstacle(const struct loaded_plugin *module, const char *globals,
                             size_t global_bytes);
/* The loaded file that has the address, if only among this thread's variables. Empty for the
 * runner's own, and NULL if there is none. */
const char *linkage_file_of(uintptr_t address);
/* Whether the address is among the constants of any loaded file, which no thread can change. */
bool linkage_is_constant(const volatile void *address);

#endif
