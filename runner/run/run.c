#include "runner/run/run.h"

#include "workloads/random/random.h"

/* Where hwloc knows of none. */
#define USUAL_CACHE_BYTES ((uint64_t)32 << 20)

/* Each last-level cache above the first so many processors of the run counts once. */
static uint64_t cache_bytes_above(const struct machine *machine, uint64_t threads) {
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    uint64_t bytes = 0;
    for (unsigned i = 0; i < MIN(threads, machine->cpu_count); i++) {
        hwloc_obj_t part = hwloc_get_pu_obj_by_os_index(machine->topology, machine->cpu_order[i]);
        hwloc_obj_t last = NULL;
        for (; part; part = part->parent)
            last = hwloc_obj_type_is_dcache(part->type) ? part : last;
        if (last && g_hash_table_add(seen, last))
            bytes += last->attr->cache.size;
    }
    return bytes ? bytes : USUAL_CACHE_BYTES;
}

void run_write_request(const struct run *run, const struct planned_trial *trial,
                       struct trial_request *request) {
    const struct point *point = trial->contestant->point;
    *request = (struct trial_request){
        .settings = point->settings,
        .seed = random_derive(run->options->seed, trial->repeat),
        .counter_count = g_strv_length(point->counters),
        .pinned = run->options->pin != PIN_NONE,
        .simulated = point->is_simulated,
        .memory = point->is_simulated ? MEMORY_SYSTEM : run->machine.memory,
        .processors = machine_processors(&run->machine),
        .cache_bytes = cache_bytes_above(&run->machine, point->settings.threads)};
    g_strlcpy(request->plugin_path, trial->contestant->plugin->path, sizeof request->plugin_path);
    g_strlcpy(request->workload, point->workload->name, sizeof request->workload);
    for (unsigned i = 0; i < request->counter_count; i++)
        g_strlcpy(request->counters[i], point->counters[i], sizeof request->counters[i]);
    for (uint64_t thread = 0; thread < point->settings.threads; thread++)
        request->cpu_of_thread[thread] = machine_cpu_of_thread(&run->machine, thread);
}
