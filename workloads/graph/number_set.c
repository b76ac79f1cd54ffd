#include "workloads/graph/number_set.h"

#include "workloads/random/random.h"

#include <stdlib.h>

/* By linear probing: the number's slot, or the empty one where it belongs. */
static uint64_t *slot_of(const struct number_set *set, uint64_t number) {
    size_t index = (size_t)((__uint128_t)random_hash(number) * set->slot_count >> 64);
    while (set->slots[index] && set->slots[index] != number)
        index = index + 1 < set->slot_count ? index + 1 : 0;
    return &set->slots[index];
}

static size_t slots_for(size_t count) {
    return count + count / 2 + 1;
}

bool number_set_reserve(struct number_set *set, size_t count) {
    if (slots_for(count) <= set->slot_count)
        return true;
    struct number_set grown = {calloc(slots_for(count), sizeof *grown.slots), slots_for(count),
                               set->count, set->exhausted};
    if (!grown.slots) {
        set->exhausted = true;
        return false;
    }
    for (size_t index = 0; index < set->slot_count; index++)
        if (set->slots[index])
            *slot_of(&grown, set->slots[index]) = set->slots[index];
    free(set->slots);
    *set = grown;
    return true;
}

bool number_set_add(struct number_set *set, uint64_t number) {
    if (slots_for(set->count + 1) > set->slot_count && !number_set_reserve(set, 2 * set->count + 8))
        return false;
    uint64_t *slot = slot_of(set, number);
    if (*slot)
        return false;
    *slot = number;
    set->count++;
    return true;
}

void number_set_release(struct number_set *set) {
    free(set->slots);
    *set = (struct number_set){0};
}
