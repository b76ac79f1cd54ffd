/* Where the edges are in a table: below which headings, and in which columns. */
#ifndef CONTEND_WORKLOADS_GRAPH_EDGE_LAYOUT_H
#define CONTEND_WORKLOADS_GRAPH_EDGE_LAYOUT_H

#include "workloads/graph/reading.h"

struct edge_layout {
    unsigned skipped_rows; /* titles, and then perhaps a header */
    size_t header_cells;   /* 0 without a header */
    size_t columns[2];
    char column_names[2][64];
    char separator; /* 0 if each row's own will do */
    bool has_names, is_bipartite;
};

/* From the file's opening and the user's hints. Refuses what leaves the columns in doubt. */
bool find_edge_layout(const struct reading *reading, struct edge_layout *layout,
                      struct error *error);

#endif
