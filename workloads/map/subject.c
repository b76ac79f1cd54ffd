#include "workloads/map/subject.h"

#include "workloads/plugin/loader.h"

#include <inttypes.h>

/* Without an inspect hook the contents are found by asking for every key, up to this range. */
#define MOST_KEYS_ASKED_FOR (UINT64_C(1) << 28)
#define SAMPLED_KEYS 1024

void subject_prepare(struct subject *subject, const struct trial_request *request,
                     const struct contend_plugin *plugin) {
    const struct settings *settings = &request->settings;
    *subject = (struct subject){
        .request = request,
        .plugin = plugin,
        .operations = plugin->operations,
        .prefill_order =
            permutation_seeded(settings->size, random_derive(request->seed, STREAM_OF_PREFILL)),
        .uniform = uniform_below(settings->size),
        .is_sparse = map_settings(settings)->key_space == SPARSE,
        .zipf = map_settings(settings)->distribution == ZIPF
                    ? zipf_new(settings->size, map_settings(settings)->skew,
                               random_derive(request->seed, STREAM_OF_POPULARITY))
                    : NULL,
        .value_mask = UINT64_MAX,
    };
    if (map_settings(settings)->percentage[CONTEND_REPLACE_VALUE] > 0)
        subject->value_mask = ~REPLACED_VALUE_BIT;
    if (map_settings(settings)->percentage[CONTEND_REPLACE_KEY] > 0)
        subject->value_mask = 0;
}

bool subject_create_map(struct subject *subject, struct error *error) {
    struct contend_map_options options = {
        .key_range = subject->is_sparse ? 0 : subject->request->settings.size,
        .seed = random_derive(subject->request->seed, STREAM_OF_STRUCTURE),
    };
    subject->map = subject->operations->create(&options);
    return subject->map || failure(error, "there is no memory for a map of this key range");
}

void subject_release(struct subject *subject) {
    if (subject->map)
        subject->operations->destroy(subject->map);
    zipf_free(subject->zipf);
}

void subject_draw_keys(const struct subject *subject, struct random *random, uint64_t *keys,
                       size_t count) {
    if (subject->zipf)
        zipf_draw(subject->zipf, random, keys, count);
    else
        uniform_draw(subject->uniform, random, keys, count);
    for (size_t i = 0; subject->is_sparse && i < count; i++)
        keys[i] = subject_key(subject, keys[i]);
}

void ledger_add(struct ledger *sum, const struct ledger *part) {
    sum->operations += part->operations;
    sum->succeeded += part->succeeded;
    sum->entries += part->entries;
    sum->key_sum += part->key_sum;
    sum->wrong |= part->wrong;
    sum->answers |= part->answers;
    sum->consumed += part->consumed;
}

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

static bool take_census(const struct subject *subject, void *handle, struct census *census,
                        struct error *error) {
    const struct contend_map *operations = subject->operations;
    uint64_t value;
    if (!operations->inspect) {
        for (uint64_t number = 0; number < subject->request->settings.size; number++) {
            uint64_t key = subject_key(subject, number);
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
    if (!subject->operations->inspect && subject->request->settings.size > MOST_KEYS_ASKED_FOR) {
        error_set(note, "not validated: a key range this wide needs the inspect hook");
        return true;
    }

    void *handle = contend_map_attach(subject->operations, subject->map);
    if (!handle)
        return failure(note, "there is no memory to attach to the map");
    struct census census = {.value_mask = subject->value_mask,
                            .stride = ledger->entries / SAMPLED_KEYS + 1};
    report->validated =
        take_census(subject, handle, &census, note) && census_agrees(&census, ledger, note);
    contend_map_detach(subject->operations, handle);
    return report->validated;
}

void subject_read_counters(const struct subject *subject, struct trial_report *report) {
    for (unsigned i = 0; i < subject->request->counter_count; i++) {
        const struct contend_counter *counter =
            plugin_counter(subject->plugin, subject->request->counters[i]);
        if (counter)
            report->counters[i] = counter->read(subject->map);
    }
}
