/* Opens a plugin file and refuses it, with the reason, unless its descriptor is complete. */
#ifndef CONTEND_WORKLOADS_PLUGIN_LOADER_H
#define CONTEND_WORKLOADS_PLUGIN_LOADER_H

#include "workloads/error/error.h"

#include <contend/plugin.h>
#include <limits.h>

struct loaded_plugin {
    const struct contend_plugin *descriptor;
    void *module;        /* from dlopen; stays open until the process ends */
    char path[PATH_MAX]; /* absolute; empty for a workload's baseline, which has no module */
};

bool plugin_load(const char *path, struct loaded_plugin *plugin, struct error *error);

/* NULL if the plugin has no such counter. */
const struct contend_counter *plugin_counter(const struct contend_plugin *plugin, const char *name);

#endif
