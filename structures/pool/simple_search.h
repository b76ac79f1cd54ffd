/* The rivals of the tree search (Kotz and Ellis, "Evaluation of Concurrent Pools"). They leave no
 * marks. One pass makes as many probes as there are other segments. */
#ifndef CONTEND_POOL_SIMPLE_SEARCH_H
#define CONTEND_POOL_SIMPLE_SEARCH_H

#include "pool/steal.h"

/* Goes round the ring of seats, starting at the last donor. A lap counts as a round. */
static inline bool linear_search(struct seat *self, uint64_t *element) {
    unsigned seats = seat_count(self->pool), *number = &self->place.first;
    for (unsigned left = seats; left > 0; left--) {
        if (*number != self->number) {
            self->tallies[SEARCH_STEPS]++;
            if (probe(self, *number, element))
                return true;
        }
        *number = *number + 1 < seats ? *number + 1 : 0;
        self->tallies[ROUNDS] += *number == self->number;
    }
    return false;
}

static inline bool random_search(struct seat *self, uint64_t *element) {
    unsigned others = seat_count(self->pool) - 1;
    for (unsigned left = others; left > 0; left--) {
        unsigned other = seat_draw(self, others);
        self->tallies[SEARCH_STEPS]++;
        if (probe(self, other + (other >= self->number), element))
            return true;
    }
    return false;
}

#endif
