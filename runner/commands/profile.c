#include "runner/commands/profile.h"

#include "runner/experiment/spec_keys.h"
#include "runner/store/measuring_keys.h"
#include "runner/text/values.h"
#include "simulator/profile/costs.h"
#include "workloads/driver/run_length.h"
#include "workloads/plugin/bytes_adapter.h"

#include <inttypes.h>
#include <string.h>

/* Where messages say that its keys come from. */
#define ORIGIN "--profile"
/* As many as a large server has, on which a hot line cannot hide. */
#define USUAL_PROCESSORS 64
/* From one number of processors to the next. A finer step would take long and show little more. */
#define FACTOR_OF_PROCESSORS 4
/* An experiment's own length would take too long. */
#define CALLS_OF_A_PROFILE "256k"

static const struct {
    const char *experiment, *phases;
} usual_for[] = {
    [CONTEND_MAP] = {"profile-maps", "all"},
    [CONTEND_ORDER] = {"profile-order", "!all, *"},
    [CONTEND_POOL] = {"profile-pools", "all"},
};

static bool choose_structures(const struct options *options, const struct catalog *catalog,
                              GPtrArray *chosen, struct error *error) {
    for (unsigned i = 0; i < options->subjects->len; i++) {
        if (options_names_file(options->subjects->pdata[i]))
            continue;
        g_auto(GStrv) names = parse_list(options->subjects->pdata[i], error);
        if (!names)
            return failure_within(error, "--profile");
        for (char **name = names; *name; name++) {
            const struct loaded_plugin *plugin = catalog_find(catalog, *name, error);
            if (!plugin)
                return false;
            g_ptr_array_add(chosen, (void *)plugin);
        }
    }
    g_ptr_array_extend(chosen, catalog->added, NULL, NULL);
    return true;
}

static const struct contend_plugin *descriptor_at(const GPtrArray *chosen, unsigned index) {
    return ((const struct loaded_plugin *)chosen->pdata[index])->descriptor;
}

/* One number stands for 1, 2, 4, 16 and so on up to it. Without 2, no speed-up would be shown. */
static char *describe_threads(const struct ini_entry *given, struct error *error) {
    uint64_t most = USUAL_PROCESSORS;
    if (given && given->value[strspn(given->value, G_CSET_DIGITS)])
        return g_strdup(given->value);
    if (given && !parse_count(given->value, 1, MOST_SIMULATED_PROCESSORS, &most, error)) {
        error_prefix(error, "--threads");
        return NULL;
    }
    GString *text = g_string_new("");
    for (uint64_t threads = 1; threads < most;
         threads *= threads < FACTOR_OF_PROCESSORS ? 2 : FACTOR_OF_PROCESSORS)
        g_string_append_printf(text, "%" PRIu64 ", ", threads);
    g_string_append_printf(text, "%" PRIu64, most);
    return g_string_free(text, false);
}

static void add_unless_given(struct ini_section *overrides, const char *key, const char *value) {
    if (!ini_find_entry(overrides, key))
        ini_section_add(overrides, key, value, ORIGIN, &(struct error){""});
}

static bool write_overrides(const struct options *options, const GPtrArray *chosen,
                            struct ini_section *overrides, struct error *error) {
    g_autoptr(GString) names = g_string_new("");
    for (unsigned i = 0; i < chosen->len; i++) {
        if (descriptor_at(chosen, i)->interface != descriptor_at(chosen, 0)->interface)
            return failure(error, "%s and %s are of different kinds; profile them apart",
                           descriptor_at(chosen, 0)->name, descriptor_at(chosen, i)->name);
        g_string_append_printf(names, "%s%s", i ? ", " : "", descriptor_at(chosen, i)->name);
    }
    g_autofree char *threads =
        describe_threads(ini_find_entry(options->overrides, "threads"), error);
    if (!threads)
        return false;
    g_autofree char *title = g_strconcat("Profile of ", names->str, ", simulated", NULL);
    add_unless_given(overrides, "structures", names->str);
    add_unless_given(overrides, "simulate", "yes");
    ini_section_add(overrides, "threads", threads, "--threads", error);
    bool has_length = false;
    for (unsigned i = 0; i < options->overrides->entries->len; i++) {
        const struct ini_entry *entry = options->overrides->entries->pdata[i];
        if (strcmp(entry->key, "threads") != 0 &&
            !ini_section_add(overrides, entry->key, entry->value, entry->origin, error))
            return false;
        has_length |= strcmp(entry->key, calls_parameter.name) == 0 ||
                      strcmp(entry->key, duration_parameter.name) == 0;
    }
    add_unless_given(overrides, "title", title);
    add_unless_given(overrides, "repeats", "1");
    enum contend_interface kind = descriptor_at(chosen, 0)->interface;
    if (!options->quick && !has_length &&
        (kind == CONTEND_MAP || (kind == CONTEND_POOL && options->under)))
        add_unless_given(overrides, operations_parameter.name, CALLS_OF_A_PROFILE);
    bool all_take_bytes = !options->under && !ini_find_entry(overrides, "key_file");
    for (unsigned i = 0; i < chosen->len; i++)
        all_take_bytes &= plugin_bytes_map(descriptor_at(chosen, i)) != NULL;
    if (all_take_bytes)
        add_unless_given(overrides, "key_space", "nested");
    return true;
}

/* Leaves what says how to run, and of the cases only the one named, if one is. */
static bool keep_workload(struct experiment *experiment, const char *case_name,
                          struct error *error) {
    g_autoptr(GPtrArray) cases = experiment_case_names(experiment);
    g_ptr_array_add(cases, NULL);
    unsigned chosen = 0;
    if (case_name && !parse_choice(case_name, (const char *const *)cases->pdata, &chosen, error))
        return failure_within(error, "--case");
    g_autofree char *kept = g_strdup(cases->pdata[chosen]);
    GPtrArray *sections = experiment->file->sections;
    for (unsigned i = sections->len; i-- > 0;) {
        const struct ini_section *section = sections->pdata[i];
        const struct ini_entry *own_list = ini_find_entry(section, "structures");
        if (!g_strv_contains(measuring_kinds, section->kind) ||
            (case_name && *section->name && g_ascii_strcasecmp(section->name, kept) != 0))
            g_ptr_array_remove_index(sections, i);
        else if (case_name && *section->name && own_list)
            g_ptr_array_remove(section->entries, (void *)own_list);
    }
    return true;
}

static bool suits(const char *path, const struct contend_plugin *plugin, struct error *error) {
    struct ini_section *none = ini_section_new("experiment", "", "");
    struct experiment *experiment = experiment_read(path, none, false, error);
    bool is_suited =
        experiment && (experiment->workload->interface == plugin->interface ||
                       failure(error, "%s cannot run the workload %s of %s", plugin->name,
                               experiment->workload->name, experiment->name));
    g_clear_pointer(&experiment, experiment_free);
    ini_section_free(none);
    return is_suited;
}

/* `entries` are keys and their values, and end with NULL. */
static void add_section(struct ini_file *file, const char *kind, const char *name,
                        const char *const entries[][2]) {
    struct ini_section *section = ini_section_new(kind, name, ORIGIN);
    for (size_t i = 0; entries[i][0]; i++)
        add_unless_given(section, entries[i][0], entries[i][1]);
    ini_file_add(file, section);
}

static void add_figure(const struct experiment *experiment) {
    g_autoptr(GPtrArray) columns = experiment_columns(experiment);
    struct spec_context context = {experiment->file, (const char *const *)columns->pdata};
    add_section(
        experiment->file, "figure", "",
        (const char *const[][2]){{"phases", usual_for[experiment->workload->interface].phases},
                                 {"series", "case"},
                                 {"along", "threads"},
                                 {"x_label", "Simulated processors"},
                                 {"x_scale", "log"},
                                 {NULL}});
    add_section(experiment->file, "panel", "speed-up",
                (const char *const[][2]){{"title", "Against one processor"},
                                         {"y", spec_throughput(&context)},
                                         {"growth", "yes"},
                                         {"expected", "threads"},
                                         {"y_label", "Speed-up, simulated"},
                                         {"y_scale", "log"},
                                         {NULL}});
    add_section(experiment->file, "panel", "transfers",
                (const char *const[][2]){{"title", "Cache lines that travel"},
                                         {"y", "transfers / ops"},
                                         {"y_label", "Transfers per call"},
                                         {NULL}});
}

/* The workload and cases of another experiment, with the profile's figure. */
static struct experiment *compose(const struct options *options,
                                  const struct contend_plugin *plugin,
                                  const struct ini_section *overrides, struct error *error) {
    g_autofree char *path = catalog_experiment_path(
        options->under ? options->under : usual_for[plugin->interface].experiment, error);
    struct experiment *experiment =
        path && suits(path, plugin, error) ? experiment_read(path, overrides, false, error) : NULL;
    if (!experiment)
        return NULL;
    if (!keep_workload(experiment, options->case_name, error)) {
        experiment_free(experiment);
        return NULL;
    }
    add_figure(experiment);
    /* With the borrowed path, the output folder could take that file for its own copy. */
    g_free(experiment->file->path);
    experiment->file->path = g_strdup(ORIGIN);
    return experiment_derive(experiment, "profile", overrides, error);
}

enum exit_status profile_command(const struct options *options, const struct catalog *catalog,
                                 struct error *error) {
    g_autoptr(GPtrArray) chosen = g_ptr_array_new();
    struct options own = *options;
    own.overrides = ini_section_new("experiment", "", "the command line");
    struct experiment *experiment =
        choose_structures(options, catalog, chosen, error) &&
                write_overrides(options, chosen, own.overrides, error)
            ? compose(options, descriptor_at(chosen, 0), own.overrides, error)
            : NULL;
    enum exit_status status =
        experiment ? experiment_command_on(experiment, &own, catalog, error) : EXIT_BAD_INPUT;
    ini_section_free(own.overrides);
    return status;
}
