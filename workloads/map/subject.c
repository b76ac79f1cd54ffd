#include "workloads/map/subject.h"

#include <glib.h>

static struct zipf *new_zipf(const struct trial_request *request) {
    const struct map_settings *own = map_settings(&request->settings);
    if (own->distribution == LATEST)
        return zipf_of_ranks(request->settings.size, own->skew);
    return own->distribution == ZIPF ? zipf_new(request->settings.size, own->skew,
                                                random_derive(request->seed, STREAM_OF_POPULARITY))
                                     : NULL;
}

static bool prepare_threads(struct subject *subject, uint64_t prefilled) {
    const struct settings *settings = &subject->request->settings;
    const struct map_settings *own = map_settings(settings);
    bool rises = own->key_space == RISING;
    if ((rises || own->distribution == LATEST || own->percentage[CALL_APPEND] > 0) &&
        !(subject->frontiers =
              frontiers_new(settings, rises ? prefilled : settings->size, CALLS_PER_BLOCK)))
        return false;
    const struct contend_bytes_map *of_bytes = plugin_bytes_map(subject->plugin);
    if (of_bytes && !(subject->desks = desks_new(settings, of_bytes, &subject->keys.listed)))
        return false;
    if (own->percentage[CONTEND_SCAN] == 0)
        return true;
    subject->scan_buffers = g_new0(struct contend_entry *, settings->threads);
    for (unsigned thread = 0; thread < settings->threads; thread++)
        if (!(subject->scan_buffers[thread] =
                  cache_lines_allocate(own->scan_length * sizeof(struct contend_entry))))
            return false;
    return scan_bounds_prepare(&subject->scan_bounds, &subject->keys, settings);
}

bool subject_prepare(struct subject *subject, const struct trial_request *request,
                     const struct contend_plugin *plugin, uint64_t prefilled,
                     const struct string_table *keys, struct trial_report *report) {
    const struct settings *settings = &request->settings;
    const double *percentage = map_settings(settings)->percentage;
    *subject = (struct subject){
        .request = request,
        .plugin = plugin,
        .operations = plugin->operations,
        .prefill_order =
            permutation_seeded(settings->size, random_derive(request->seed, STREAM_OF_PREFILL)),
        .uniform = uniform_below(settings->size),
        .last_key = key_space_is_bounded(settings) ? settings->size - 1 : UINT64_MAX,
        .zipf = new_zipf(request),
        .value_mask = UINT64_MAX,
    };
    if (calls_among(percentage) & (UPDATING_CALLS | CALL_BIT(CONTEND_PUT)) ||
        map_settings(settings)->overwrite)
        subject->value_mask = ~REPLACED_VALUE_BIT;
    if (percentage[CONTEND_REPLACE_KEY] > 0)
        subject->value_mask = 0;
    if (keys)
        subject->keys = (struct key_space){map_settings(settings)->key_space, .listed = *keys};
    if ((keys || key_space_prepare(&subject->keys, settings, &report->note)) &&
        (prepare_threads(subject, prefilled) ||
         failure(&report->note, "the driver has no memory for its threads")))
        return true;
    report->status = TRIAL_NOT_RUN;
    return false;
}

bool subject_create_map(struct subject *subject, struct error *error) {
    struct contend_map_options options = {
        .key_range = subject->last_key + 1,
        .seed = random_derive(subject->request->seed, STREAM_OF_STRUCTURE),
    };
    subject->map = subject->operations->create(&options);
    return subject->map || failure(error, "there is no memory for a map of this key range");
}

void subject_release(struct subject *subject) {
    if (subject->map)
        subject->operations->destroy(subject->map);
    desks_free(subject->desks);
    zipf_free(subject->zipf);
    key_space_release(&subject->keys);
    scan_bounds_release(&subject->scan_bounds);
    for (unsigned thread = 0; thread < subject->request->settings.threads; thread++)
        free(subject->scan_buffers ? subject->scan_buffers[thread] : NULL);
    free(subject->frontiers);
    g_free(subject->scan_buffers);
}

void *subject_attach(const struct subject *subject, unsigned thread) {
    void *handle = contend_map_attach(subject->operations, subject->map);
    if (!handle || !subject->desks)
        return handle;
    struct bytes_desk *desk = subject->desks->of_thread[thread];
    desk->map = subject->map;
    desk->handle = handle;
    return desk;
}

void subject_detach(const struct subject *subject, void *handle) {
    contend_map_detach(subject->operations,
                       subject->desks ? ((struct bytes_desk *)handle)->handle : handle);
}

const char *subject_inspect(const struct subject *subject, void *handle, contend_visitor *visit,
                            void *context) {
    return subject->operations->inspect(subject->desks ? handle : subject->map, visit, context);
}

void subject_draw_numbers(const struct subject *subject, struct random *random, uint64_t *numbers,
                          size_t count) {
    if (subject->zipf)
        zipf_draw(subject->zipf, random, numbers, count);
    else
        uniform_draw(subject->uniform, random, numbers, count);
}

uint64_t subject_prefill_key(const struct subject *subject, uint64_t position) {
    return key_for(&subject->keys, subject->keys.shape == RISING
                                       ? position
                                       : permutation_at(&subject->prefill_order, position));
}

void subject_note_order(const struct subject *subject, struct trial_row *row, unsigned column) {
    if (subject->plugin->traits & CONTEND_UNORDERED)
        trial_set_cell(row, column, "none");
}

void ledger_add(struct ledger *sum, const struct ledger *part) {
    sum->operations += part->operations;
    sum->succeeded += part->succeeded;
    sum->entries += part->entries;
    sum->key_sum += part->key_sum;
    sum->wrong |= part->wrong;
    sum->answers |= part->answers;
    sum->scanned += part->scanned;
    sum->consumed += part->consumed;
}
