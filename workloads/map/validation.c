#include "workloads/map/validation.h"

#include "workloads/map/other_calls.h"

#include <glib.h>
#include <inttypes.h>

/* Without an inspect hook the contents are found by asking for every key, up to this range. */
#define MOST_KEYS_ASKED_FOR (UINT64_C(1) << 28)
#define SAMPLED_KEYS 1024

struct census {
    uint64_t value_mask;
    uint64_t entries, key_sum, wrong_values;
    uint64_t stride;
    uint64_t sample[SAMPLED_KEYS];
    unsigned sampled;
};

static void count_entry(void *context, uint64_t key, uint64_t value) {
    struct census *census = context;
    if (census->entries++ % census->stride == 0 && census->sampled < SAMPLED_KEYS)
        census->sample[census->sampled++] = key;
    census->key_sum += key;
    census->wrong_values += ((value ^ value_for_key(key)) & census->value_mask) != 0;
}

/* No number from this one on has been inserted. */
static uint64_t end_of_numbers(const struct subject *subject) {
    const struct settings *settings = &subject->request->settings;
    uint64_t end = settings->size;
    for (unsigned thread = 0;
         subject->frontiers && !subject->keys.listed && thread < settings->threads; thread++)
        end = MAX(end, subject->frontiers[thread].next);
    return end;
}

static bool take_census(const struct subject *subject, void *handle, struct census *census,
                        struct error *error) {
    const struct contend_map *operations = subject->operations;
    uint64_t value;
    if (!operations->inspect) {
        for (uint64_t number = 0, end = end_of_numbers(subject); number < end; number++) {
            uint64_t key = key_for(&subject->keys, number);
            if (operations->get(handle, key, &value) == CONTEND_YES)
                count_entry(census, key, value);
        }
        return true;
    }
    const char *broken = operations->inspect(subject->map, count_entry, census);
    if (broken)
        return failure(error, "an invariant is broken: %s", broken);
    /* Or a get that finds nothing, and so is very fast, would pass. */
    for (unsigned i = 0; i < census->sampled; i++)
        if (operations->get(handle, census->sample[i], &value) != CONTEND_YES)
            return failure(error, "get misses the key %" PRIu64 ", which the map holds",
                           census->sample[i]);
    return true;
}

static bool census_agrees(const struct census *census, const struct ledger *ledger,
                          struct error *error) {
    if (census->entries != ledger->entries)
        return failure(error, "the map holds %" PRIu64 " keys, but its updates add up to %" PRId64,
                       census->entries, (int64_t)ledger->entries);
    if (census->key_sum != ledger->key_sum)
        return failure(error, "the map's keys sum to %" PRIu64 ", but its updates to %" PRIu64,
                       census->key_sum, ledger->key_sum);
    if (census->wrong_values)
        return failure(error, "%" PRIu64 " keys have values that they were never given",
                       census->wrong_values);
    return true;
}

/* Or a scan that skips keys, and so is very fast, would pass. It has the trial's own length. */
static bool scans_find_all(const struct subject *subject, void *handle, const struct ledger *ledger,
                           struct error *error) {
    if (!subject->scan_buffers)
        return true;
    struct contend_entry *entries = subject->scan_buffers[0];
    size_t length = map_settings(&subject->request->settings)->scan_length, count = length;
    uint64_t listed = 0, key_sum = 0;
    for (uint64_t first = 0; count == length && listed <= ledger->entries;) {
        if (scan_somehow(subject->operations, handle, first, UINT64_MAX, entries, length, &count) !=
                CONTEND_YES ||
            count > length)
            return failure(error, "a scan of the map at rest failed");
        for (size_t i = 0; i < count; i++)
            key_sum += entries[i].key;
        listed += count;
        if (count > 0 && (first = entries[count - 1].key + 1) == 0)
            break;
    }
    return (listed == ledger->entries && key_sum == ledger->key_sum) ||
           failure(error,
                   "scans list %" PRIu64 " keys, which are not the %" PRIu64 " that the map holds",
                   listed, ledger->entries);
}

bool subject_validate(const struct subject *subject, const struct ledger *ledger,
                      struct trial_report *report) {
    struct error *note = &report->note;
    if (ledger->answers < 0)
        return failure(note, "an operation ran out of memory, or refused its key");
    if (subject->plugin->traits & CONTEND_STORES_NOTHING) {
        error_set(note, "not validated: the structure stores nothing");
        return true;
    }
    if (ledger->wrong)
        return failure(note, "an operation gave an answer that no order of calls can explain");
    if (!subject->operations->inspect && end_of_numbers(subject) > MOST_KEYS_ASKED_FOR) {
        error_set(note, "not validated: a key range this wide needs the inspect hook");
        return true;
    }

    void *handle = contend_map_attach(subject->operations, subject->map);
    if (!handle)
        return failure(note, "there is no memory to attach to the map");
    struct census census = {.value_mask = subject->value_mask,
                            .stride = ledger->entries / SAMPLED_KEYS + 1};
    report->validated = take_census(subject, handle, &census, note) &&
                        census_agrees(&census, ledger, note) &&
                        scans_find_all(subject, handle, ledger, note);
    contend_map_detach(subject->operations, handle);
    return report->validated;
}
