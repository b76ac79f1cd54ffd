/* Edge lists as SNAP and KONECT ship them and as people save them; docs/graphs.md has the rules. */
#ifndef CONTEND_WORKLOADS_GRAPH_GRAPH_FILE_H
#define CONTEND_WORKLOADS_GRAPH_GRAPH_FILE_H

#include "workloads/error/error.h"
#include "workloads/graph/graph.h"

/* Adds the file's vertices, numbered as they first appear, and its edges to an empty graph. */
bool graph_file_read(const char *path, struct graph *graph, struct error *error);

#endif
