#include "workloads/map/census.h"

#include "workloads/input/key_file.h"
#include "workloads/map/desks.h"

#include <glib.h>
#include <stdlib.h>

/* Without an inspect hook the contents are found by asking for every key, up to this range. */
#define MOST_KEYS_ASKED_FOR (UINT64_C(1) << 28)

_Static_assert((PROBES & (PROBES - 1)) == 0, "count_entry halves the stretches");

/* No number from this one on has been inserted. */
static uint64_t end_of_numbers(const struct subject *subject) {
    uint64_t size = subject->request->settings.size;
    return subject->frontiers ? MAX(size, frontiers_end(subject->frontiers)) : size;
}

uint64_t census_probe(const struct subject *subject, unsigned index) {
    uint64_t end = end_of_numbers(subject);
    uint64_t range = subject->keys.shape == RISING ? subject->request->settings.size : end;
    uint64_t drawn = random_derive(random_hash(subject->request->seed), index);
    return key_for(&subject->keys, end - 1 - drawn % range);
}

bool census_is_possible(const struct subject *subject) {
    return subject->operations->inspect || end_of_numbers(subject) <= MOST_KEYS_ASKED_FOR;
}

static void count_entry(void *context, uint64_t key, uint64_t value) {
    struct census *census = context;
    if (census->entries++ % census->stride == 0 && census->sampled < SAMPLED_KEYS)
        census->sample[census->sampled++] = key;
    census->key_sum += key;
    census->value_sum += value;
    census->wrong_values += ((value ^ value_for_key(key)) & census->value_mask) != 0;

    struct stretch *stretch = census->stretches;
    for (unsigned half = PROBES / 2; half > 0; half /= 2)
        stretch += stretch[half].probe <= key ? half : 0;
    stretch->entries++;
    stretch->least = MIN(stretch->least, key);
    stretch->greatest = MAX(stretch->greatest, key);
}

bool census_take(struct census *census, const struct subject *subject, void *handle,
                 uint64_t entries, struct error *error) {
    *census =
        (struct census){.value_mask = subject->value_mask, .stride = entries / SAMPLED_KEYS + 1};
    uint64_t probes[PROBES] = {0};
    for (unsigned i = 1; i < PROBES; i++)
        probes[i] = census_probe(subject, i);
    qsort(probes, PROBES, sizeof *probes, compare_keys_rising);
    for (unsigned i = 0; i < PROBES; i++)
        census->stretches[i] = (struct stretch){.probe = probes[i], .least = UINT64_MAX};

    const struct contend_map *map = subject->operations;
    if (map->inspect) {
        const char *broken = subject_inspect(subject, handle, count_entry, census);
        if (broken)
            return failure(error, "an invariant is broken: %s", broken);
        return !subject->keys.listed.text ||
               census->stretches[PROBES - 1].greatest != GARBLED_KEY ||
               failure(error, "the map holds a key or a value with other bytes than it was given");
    }
    for (uint64_t number = 0, end = end_of_numbers(subject), value; number < end; number++) {
        uint64_t key = key_for(&subject->keys, number);
        if (map->get(handle, key, &value) == CONTEND_YES)
            count_entry(census, key, value);
    }
    return true;
}
