#include "runner/run/run_record.h"

#include "runner/run/machine_record.h"
#include "runner/run/result_file.h"
#include "runner/store/machine_diff.h"
#include "runner/store/machine_file.h"
#include "runner/store/measuring_keys.h"

#include <inttypes.h>
#include <string.h>

/* Enough of a checksum to tell a rebuilt plugin, or a changed key or input file. */
#define CHECKSUM_DIGITS 12

static json_t *checksum_of(const char *path) {
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, false, NULL);
    if (!file)
        return json_string("unknown");
    g_autoptr(GBytes) bytes = g_mapped_file_get_bytes(file);
    g_autofree char *checksum = g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, bytes);
    return json_stringn(checksum, CHECKSUM_DIGITS);
}

/* One that the runner built has a compiler and flags of its own. */
static json_t *describe_plugin(const struct loaded_plugin *plugin) {
    const struct plugin_source *source = &plugin->source;
    if (!source->file)
        return checksum_of(plugin->path);
    g_autoptr(GString) flags = g_string_new(source->flags);
    g_autofree char *home = g_strconcat(g_get_home_dir(), "/", NULL);
    if (strlen(home) > strlen("//"))
        g_string_replace(flags, home, "~/", 0);
    return json_pack("{s:s, s:s, s:s#}", "compiler", source->compiler, "flags", flags->str, "code",
                     source->checksum, CHECKSUM_DIGITS);
}

/* Under the name that the experiment's copy has for it already. */
static void add_input(json_t *inputs, const char *path) {
    g_autofree char *name = g_utf8_make_valid(path, -1);
    if (!json_object_get(inputs, name))
        json_object_set_new(inputs, name, checksum_of(path));
}

/* What decides an experiment's trials. */
static json_t *describe_experiment(const struct experiment *experiment,
                                   const struct options *options, const struct plan *plan,
                                   const struct machine *machine) {
    json_t *plugins = json_object(), *inputs = json_object();
    for (unsigned i = 0; i < plan->sweeps->len; i++) {
        const struct sweep *sweep = plan->sweeps->pdata[i];
        for (unsigned j = 0; sweep->experiment == experiment && j < sweep->inputs->len; j++)
            add_input(inputs, g_array_index(sweep->inputs, struct workload_input, j).path);
        for (unsigned j = 0; sweep->experiment == experiment && j < sweep->structures->len; j++) {
            const struct loaded_plugin *plugin = sweep->structures->pdata[j];
            if (!json_object_get(plugins, plugin->descriptor->name))
                json_object_set_new(plugins, plugin->descriptor->name, describe_plugin(plugin));
        }
    }
    if (json_object_size(inputs) == 0)
        g_clear_pointer(&inputs, json_decref);
    g_autofree char *keys = measuring_keys_checksum(experiment->file);
    return json_pack(
        "{s:s#, s:o, s:s, s:s, s:s*, s:o, s:o*, s:i}", "keys", keys, CHECKSUM_DIGITS, "seed",
        json_sprintf("%" PRIu64, options->seed), "scale", options->quick ? "quick" : "full", "pin",
        pin_policy_names[options->pin], "memory",
        machine->memory == MEMORY_SYSTEM ? NULL : memory_policy_names[machine->memory], "plugins",
        plugins, "inputs", inputs, "trials", (int)plan_count_trials(plan, experiment));
}

static bool must_agree(const char *folder, const json_t *recorded, const json_t *present,
                       struct error *error) {
    g_autoptr(json_t) before = machine_telling_facts(recorded);
    g_autoptr(json_t) now = machine_telling_facts(present);
    g_autoptr(GPtrArray) differences = machine_differences(before, now);
    return differences->len == 0 ||
           failure(error, "%s holds a run that differs from this one (%s); choose another --output",
                   folder, (char *)differences->pdata[0]);
}

static bool may_join(const char *folder, const json_t *record, const json_t *setup,
                     struct error *error) {
    if (json_object_get(record, "merged"))
        return failure(error, "%s holds merged results; choose another --output", folder);
    g_autoptr(json_t) shard_before =
        json_pack("{s:O*}", "shard", json_array_get(json_object_get(record, "shards"), 0));
    g_autoptr(json_t) shard_now =
        json_pack("{s:O*}", "shard", json_array_get(json_object_get(setup, "shards"), 0));
    return must_agree(folder, record, setup, error) &&
           must_agree(folder, shard_before, shard_now, error);
}

static bool add_experiments(const char *folder, json_t *record, const struct options *options,
                            const struct plan *plan, const struct machine *machine,
                            struct error *error) {
    if (!json_is_object(json_object_get(record, "experiments")))
        json_object_set_new(record, "experiments", json_object());
    json_t *experiments = json_object_get(record, "experiments");
    for (unsigned i = 0; i < plan->experiments->len; i++) {
        const struct experiment *experiment = plan->experiments->pdata[i];
        g_autoptr(json_t) present = describe_experiment(experiment, options, plan, machine);
        if (result_file_exists(folder, experiment) &&
            !must_agree(folder, json_object_get(experiments, experiment->name), present, error))
            return failure_within(error, "%s", experiment->name);
        json_object_set(experiments, experiment->name, present);
    }
    return true;
}

json_t *run_record_extend(const char *folder, const struct options *options,
                          const struct plan *plan, const struct machine *machine,
                          struct error *error) {
    g_autoptr(json_t) setup = machine_record_new(machine);
    if (options->shards)
        json_object_set_new(
            setup, "shards",
            json_pack("[o]", json_sprintf("%u/%u", options->shard, options->shards)));
    struct recorded_machine recorded;
    bool usable = recorded_machine_read(folder, &recorded, error) &&
                  (!recorded.record || may_join(folder, recorded.record, setup, error));
    g_autoptr(json_t) record = json_incref(recorded.record ? recorded.record : setup);
    recorded_machine_clear(&recorded);
    if (!usable)
        return NULL;
    machine_record_add_run(record, options);
    return add_experiments(folder, record, options, plan, machine, error) ? g_steal_pointer(&record)
                                                                          : NULL;
}
