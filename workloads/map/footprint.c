#include "workloads/map/footprint.h"

#include "workloads/allocator/mappings.h"
#include "workloads/driver/metering.h"
#include "workloads/driver/process_memory.h"
#include "workloads/map/caller.h"
#include "workloads/map/uneven_keys.h"

#include <glib.h>
#include <math.h>
#include <string.h>
#include <sys/prctl.h>

/* Enough to fill many pages; and fewer where each key may take a page by itself. */
#define ENTRIES_IF_DENSE 16384
#define ENTRIES_IF_SCATTERED 2048
#define MOST_BYTES_OF_VALUES ((uint64_t)32 << 20)
#define MOST_KEYS_PER_DENSE_ENTRY 64
/* Densities are rounded to steps of a fifth, so that like trials share a miniature. */
#define DENSITIES_PER_DOUBLING 4
/* Beyond any machine, and yet safe to convert to a count and to add to. */
#define MOST_DRIVER_BYTES 0x1p62
#define WIDEST_MINIATURE 0x1p63

uint64_t map_driver_bytes_beside(const struct settings *settings,
                                 const struct contend_plugin *plugin, double keys) {
    const struct map_settings *own = map_settings(settings);
    double each_thread = plugin_bytes_map(plugin) ? desk_bytes(settings) : 0;
    if (own->percentage[CONTEND_SCAN] > 0)
        each_thread += (double)own->scan_length * sizeof(struct contend_entry);
    if (own->latency)
        each_thread += (double)sizeof(struct latencies) * (own->batch > 0 ? GROUPS : 1);
    /* Scans of a given width need each cluster's start and place. */
    if (own->key_space == CLUSTERED && own->percentage[CONTEND_SCAN] > 0 &&
        own->scan_width - 1 < settings->size)
        keys += (double)settings->size / (double)own->cluster * 2 * sizeof(uint64_t);
    return (uint64_t)fmin(keys + each_thread * (double)settings->threads +
                              (double)metering_bytes(settings),
                          MOST_DRIVER_BYTES);
}

uint64_t map_driver_bytes(const struct settings *settings, const struct contend_plugin *plugin) {
    return map_driver_bytes_beside(settings, plugin, key_space_bytes(settings));
}

double map_miniature(const struct settings *settings, double entries, struct settings *small) {
    uint64_t value_size = map_settings(settings)->value_size;
    uint64_t scattered = CLAMP(MOST_BYTES_OF_VALUES / value_size, 2, ENTRIES_IF_SCATTERED);
    if (entries < (double)scattered)
        return 0;
    double doublings = log2(fmax(1, (double)settings->size / entries));
    double keys_per_entry =
        exp2(round(DENSITIES_PER_DOUBLING * doublings) / DENSITIES_PER_DOUBLING);
    struct map_settings own = {.key_space = map_settings(settings)->key_space,
                               .cluster = map_settings(settings)->cluster,
                               .spacing = map_settings(settings)->spacing,
                               .value_size = value_size};
    memcpy(own.key_file, map_settings(settings)->key_file, sizeof own.key_file);
    memcpy(own.key_column, map_settings(settings)->key_column, sizeof own.key_column);
    bool is_dense = own.key_space == DENSE && !*own.key_file && value_size == LEAST_VALUE_BYTES &&
                    keys_per_entry <= MOST_KEYS_PER_DENSE_ENTRY;
    own.entries = is_dense ? ENTRIES_IF_DENSE : scattered;
    /* Each of its possible keys would have to be made. */
    if (own.key_space > STRINGS || shape_is_uneven(own.key_space))
        keys_per_entry = 1;
    small->size = (uint64_t)fmin(keys_per_entry * (double)own.entries, WIDEST_MINIATURE);
    if (*own.key_file) {
        own.size_of_original = settings->size;
        small->size = small->size < settings->size ? small->size : settings->size;
    }
    memcpy(small->own, &own, sizeof own);
    return entries / (double)own.entries;
}

static void add_mapping(const struct mapping *mapping, void *total) {
    *(uint64_t *)total += mapping->is_shared ? mapping->written_bytes : 0;
}

static uint64_t written_bytes(void) {
    uint64_t total = process_written_bytes();
    mappings_visit(add_mapping, &total, &(struct error){""});
    return total;
}

uint64_t map_weigh(const struct trial_request *request, const struct contend_plugin *plugin) {
    /* A small map would be weighed in steps of a huge page. */
    prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0);
    struct subject subject;
    static struct trial_report unheard;
    uint64_t entries = map_settings(&request->settings)->entries, before = 0, after = 0;
    if (subject_prepare(&subject, request, plugin, 0, NULL, &unheard) &&
        subject_create_map(&subject, &unheard.note)) {
        struct caller caller =
            caller_new(&subject, 0, 0, (double[MAP_CALLS]){[CONTEND_INSERT] = 1});
        caller_attach(&caller);
        /* What even a map of one entry takes does not grow with it. */
        caller_sweep(&caller, CONTEND_INSERT, 0, 1);
        before = written_bytes();
        caller_sweep(&caller, CONTEND_INSERT, 1, entries);
        after = written_bytes();
        caller_detach(&caller);
    }
    subject_release(&subject);
    return after > before ? after - before : 0;
}
