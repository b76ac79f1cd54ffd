#include "workloads/map/validation.h"

#include "workloads/map/questions.h"

#include <inttypes.h>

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
    if (!census_is_possible(subject)) {
        error_set(note, "not validated: a key range this wide needs the inspect hook");
        return true;
    }

    void *handle = subject_attach(subject, (unsigned)subject->request->settings.threads);
    if (!handle)
        return failure(note, "there is no memory to attach to the map");
    struct census census;
    report->validated = census_take(&census, subject, handle, ledger->entries, note) &&
                        question_searches(subject, handle, &census, note) &&
                        census_agrees(&census, ledger, note);
    subject_detach(subject, handle);
    return report->validated;
}

bool subject_validate_updates(const struct subject *subject, struct trial_report *report) {
    if (subject->plugin->traits & CONTEND_STORES_NOTHING)
        return true;
    void *handle = subject_attach(subject, (unsigned)subject->request->settings.threads);
    bool valid = handle ? question_updates(subject, handle, &report->note)
                        : failure(&report->note, "there is no memory to attach to the map");
    if (handle)
        subject_detach(subject, handle);
    report->validated &= valid;
    return valid;
}
