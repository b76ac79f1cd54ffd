#include "workloads/map/scan_bounds.h"

#include "workloads/input/key_file.h"

#include <glib.h>
#include <stdlib.h>

bool scan_bounds_prepare(struct scan_bounds *bounds, const struct key_space *space,
                         const struct settings *settings) {
    uint64_t further = map_settings(settings)->scan_width - 1, spacing = MAX(1, space->spacing);
    if (space->shape == SPARSE || space->shape == CLUSTERED)
        spacing = UINT64_MAX / settings->size;
    *bounds = (struct scan_bounds){.further = further, .size = settings->size};
    if (__builtin_mul_overflow(further, spacing, &bounds->reach))
        bounds->reach = UINT64_MAX;
    if (space->shape != CLUSTERED || further >= settings->size)
        return true;

    uint64_t clusters = bounds->clusters = ((settings->size - 1) >> space->cluster_bits) + 1;
    bounds->starts = g_try_new(uint64_t, clusters);
    bounds->places = g_try_new(uint64_t, clusters);
    if (!bounds->starts || !bounds->places)
        return false;
    for (uint64_t i = 0; i < clusters; i++)
        bounds->starts[i] = bounds->places[i] = key_for(space, i << space->cluster_bits);
    qsort(bounds->starts, clusters, sizeof *bounds->starts, compare_keys_rising);
    for (uint64_t *place = bounds->places; place < bounds->places + clusters; place++) {
        const uint64_t *start =
            bsearch(place, bounds->starts, clusters, sizeof *place, compare_keys_rising);
        *place = (uint64_t)(start - bounds->starts);
    }
    return true;
}

void scan_bounds_release(struct scan_bounds *bounds) {
    g_free(bounds->starts);
    g_free(bounds->places);
}

uint64_t scan_bounds_last(const struct scan_bounds *bounds, const struct key_space *space,
                          uint64_t number) {
    if (space->listed.places)
        return bounds->further < bounds->size - number ? key_for(space, number + bounds->further)
                                                       : UINT64_MAX;
    unsigned bits = space->cluster_bits;
    if (number >> bits < bounds->clusters) {
        uint64_t within = (UINT64_C(1) << bits) - 1, offset = (number & within) + bounds->further;
        uint64_t place = bounds->places[number >> bits] + (offset >> bits);
        return place < bounds->clusters ? bounds->starts[place] | (offset & within) : UINT64_MAX;
    }
    uint64_t first = key_for(space, number);
    return bounds->reach <= ~first ? first + bounds->reach : UINT64_MAX;
}
