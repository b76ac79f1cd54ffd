/* What an experiment file can say about the workload `cores`. */
#ifndef CONTEND_WORKLOADS_KCORE_SETTINGS_H
#define CONTEND_WORKLOADS_KCORE_SETTINGS_H

#include "workloads/driver/settings.h"
#include "workloads/graph/graph_file.h"

#define MOST_GRAPH_LIST_BYTES 2047

struct cores_settings {
    char graphs[MOST_GRAPH_LIST_BYTES + 1];
    uint64_t edges_per_vertex;
    uint64_t inserted_edges;
    struct graph_hints hints;
};

DECLARE_OWN_SETTINGS(cores_settings);

#endif
