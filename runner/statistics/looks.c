#include "runner/statistics/looks.h"

#include <glib.h>

/* From 3 repeats, the looks come at 3, 5, 10, 15, 23, 35, 53 and so on. Large effects are decided
 * at the first two; most of the risk goes to the next two, where a few percent can be resolved. The
 * risks add up to 5.9%, but looks that share repeats tend to miss together.
 * tests/answers/stopping.c checks by simulation that at most 5% of runs have a look that misses. */
static const double risks[] = {0.01, 0.008, 0.018, 0.012, 0.005, 0.0025};

struct look look_after(struct look look) {
    uint64_t sixths = look.index == 0 ? 10 : look.index == 1 ? 12 : 9;
    return (struct look){look.index + 1, (look.repeats * sixths + 5) / 6};
}

struct look look_reached(uint64_t first, uint64_t reached) {
    struct look look = {0, MAX(first, FEWEST_REPEATS_LOOKED_AT)};
    while (look_after(look).repeats <= reached)
        look = look_after(look);
    return look;
}

double look_risk(struct look look) {
    if (look.index < G_N_ELEMENTS(risks))
        return risks[look.index];
    /* All these together come to 0.003. */
    size_t further = look.index - G_N_ELEMENTS(risks) + 1;
    return 0.003 / (double)(further * (further + 1));
}
