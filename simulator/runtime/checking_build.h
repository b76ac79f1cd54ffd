/* A plugin's checking build: the same source, compiled to report its accesses to shim.c. */
#ifndef CONTEND_SIMULATOR_RUNTIME_CHECKING_BUILD_H
#define CONTEND_SIMULATOR_RUNTIME_CHECKING_BUILD_H

#include "workloads/check/probe.h"
#include "workloads/plugin/loader.h"

#include <glib.h>

struct checking_build {
    struct loaded_plugin plugin;
    struct probe *probe;
    uintptr_t base;
    /* The module's global variables, which are part of a structure's state. */
    char *globals;
    size_t global_bytes;
    /* What each thread's copy of its thread-local variables starts as: `image_bytes` of the image,
     * and then zeros. */
    struct thread_locals {
        const char *image;
        size_t image_bytes, bytes, alignment;
        size_t module;
    } thread_locals;
    const char *obstacle; /* why it cannot run under schedules, and the remedy; or NULL */
};

/* "mine.check.so" for "mine.so", to be released with g_free. */
char *checking_build_name(const char *module);
/* Where the plugin's checking build is, to be released with g_free; or NULL if it has none. */
char *checking_build_find(const struct loaded_plugin *plugin);
bool checking_build_load(const char *path, const struct loaded_plugin *plugin,
                         struct checking_build *build, struct error *error);
/* Finds the checking build and loads it. It is an error if the plugin has none. */
bool checking_build_open(const struct loaded_plugin *plugin, struct checking_build *build,
                         struct error *error);
/* Appends the source line of a return address, or its offset in the module without addr2line. */
void checking_build_locate(const struct checking_build *build, const void *code, GString *text);

#endif
