/* What one search knows about the vertices that it has met. Several searches may meet one vertex,
 * so each keeps this to itself, in memory that grows with the search and not with the graph. */
#ifndef CONTEND_WORKLOADS_KCORE_MARKS_H
#define CONTEND_WORKLOADS_KCORE_MARKS_H

#include <contend/order.h>
#include <stdbool.h>

/* From CANDIDATE on, the search holds the vertex. */
enum role {
    IDLE,
    QUEUED,
    CANDIDATE,
    FALLING, /* a candidate that has lost its support and waits for its move */
    REJECTED
};

struct mark {
    contend_item queued_as; /* the vertex's item when the queue last looked */
    uint32_t vertex;
    uint32_t candidates; /* among its earlier neighbours: the papers' candidate in-degree */
    enum role role;
};

/* Of indices into the marks. No mark is in one of them twice. */
struct mark_list {
    uint32_t *at;
    uint32_t count;
};

/* All zeros is empty. */
struct marks {
    struct mark *at;
    uint32_t count, room;
    struct mark_list queue, held, falling;
    /* From vertex to index + 1, by linear probing. A search uses only the first `slot_count`, so
     * that one large search does not scatter all later ones over the cache. */
    uint32_t *slots, slot_count;
};

static inline uint32_t *marks_slot(const struct marks *marks, uint32_t vertex) {
    uint32_t index = (uint32_t)((uint64_t)(vertex * 0x9e3779b9U) * marks->slot_count >> 32);
    while (marks->slots[index] && marks->at[marks->slots[index] - 1].vertex != vertex)
        index = (index + 1) & (marks->slot_count - 1);
    return &marks->slots[index];
}

/* NULL if the search has not met it. There must be a mark already. */
static inline struct mark *marks_find(const struct marks *marks, uint32_t vertex) {
    uint32_t found = *marks_slot(marks, vertex);
    return found ? &marks->at[found - 1] : NULL;
}

/* Finds the mark or makes an idle one, which may move the others. NULL if there is no memory. */
struct mark *marks_obtain(struct marks *marks, uint32_t vertex);
void marks_clear(struct marks *marks);
void marks_release(struct marks *marks);

#endif
