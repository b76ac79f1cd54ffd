/* Where in a plugin's code a process was when it crashed. */
#ifndef CONTEND_WORKLOADS_PLUGIN_CRASH_SITE_H
#define CONTEND_WORKLOADS_PLUGIN_CRASH_SITE_H

#include "workloads/plugin/loader.h"

#include <glib.h>
#include <stdint.h>

/* From now on, a crash in the plugin or in what it calls has `tell` called, in the signal's
 * handler, with the offset of the innermost place in the module. The process dies as it would. */
void crash_site_watch(const struct contend_plugin *plugin, void (*tell)(uintptr_t offset));
/* Lets that work even if the calling thread's stack overflows. */
void crash_site_spare_stack(void);

/* Appends "mine.c:12 in mine.c:40", from the innermost inlined call out, or with `functions`
 * "find (mine.c:12) in get (mine.c:40)"; or the offset, if addr2line or the symbols are missing. */
void code_place_describe(const char *module, uintptr_t offset, bool functions, GString *text);

#endif
