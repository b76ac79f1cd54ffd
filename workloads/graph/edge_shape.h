/* Watches the rows of a supposed edge list for signs that it is something else. */
#ifndef CONTEND_WORKLOADS_GRAPH_EDGE_SHAPE_H
#define CONTEND_WORKLOADS_GRAPH_EDGE_SHAPE_H

#include "workloads/graph/edge_layout.h"

/* Starts as {reading, layout}. */
struct edge_shape {
    struct reading *reading;
    const struct edge_layout *layout;
    uint64_t rows;
    struct row_shape {
        size_t cells;
        bool has_only_vertices; /* or cells that could be */
    } first, second;

    /* The first row against the rest. */
    uint64_t first_numbers[3], most_later_id;
    uint32_t first_vertices;
    bool recurs[2];

    /* Of all rows of numbers. */
    bool has_other_cells, has_more_than_bits, has_diagonal, has_repeats;
    uint64_t last_start, rows_counting_up, rows_of_a_path, most_end, most_further;
    struct number_set starts; /* until one repeats */
};

/* Before the line at hand is read as an edge, and after. */
bool edge_shape_admit_row(struct edge_shape *shape, struct error *error);
void edge_shape_note_edge(struct edge_shape *shape, struct edge edge);
/* After the last row. `counted_vertices` is 0 unless the first row counts vertices and edges. */
bool edge_shape_judge(const struct edge_shape *shape, uint64_t *counted_vertices,
                      struct error *error);
void edge_shape_release(struct edge_shape *shape);

#endif
