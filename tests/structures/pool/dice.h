/* The tests' random choices. */
#ifndef CONTEND_TESTS_STRUCTURES_POOL_DICE_H
#define CONTEND_TESTS_STRUCTURES_POOL_DICE_H

#include "structures/support/random_level.h"

/* Below `sides`. Any state will do. */
static inline unsigned roll(uint64_t *state, unsigned sides) {
    return (unsigned)(level_scramble(++*state) % sides);
}

#endif
