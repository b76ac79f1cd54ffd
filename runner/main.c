/* The runner: picks the command, and is the one place that prints an error. */
#include "runner/build_facts.h"
#include "runner/check_command.h"
#include "runner/compare/compare_command.h"
#include "runner/experiment_command.h"
#include "runner/list_command.h"
#include "runner/report/report.h"
#include "runner/report/report_command.h"
#include "runner/run/machine.h"
#include "runner/run/trial_process.h"
#include "runner/text/values.h"

#include <string.h>

static bool choose_for_check(const struct catalog *catalog, const char *subject, GPtrArray *chosen,
                             struct error *error) {
    if (g_ascii_strcasecmp(subject, "all") == 0) {
        for (unsigned i = 0; i < catalog->plugins->len; i++)
            g_ptr_array_add(chosen,
                            g_memdup2(catalog->plugins->pdata[i], sizeof(struct loaded_plugin)));
        return true;
    }
    struct loaded_plugin file;
    if (strchr(subject, '/') || g_str_has_suffix(subject, ".so")) {
        if (!plugin_load(subject, &file, error))
            return false;
        g_ptr_array_add(chosen, g_memdup2(&file, sizeof file));
        return true;
    }
    g_auto(GStrv) names = parse_list(subject, error);
    for (size_t i = 0; names && names[i]; i++) {
        const struct loaded_plugin *plugin = catalog_find(catalog, names[i], error);
        if (!plugin)
            return false;
        g_ptr_array_add(chosen, g_memdup2(plugin, sizeof *plugin));
    }
    return names != NULL;
}

static enum exit_status check(const struct options *options, const struct catalog *catalog,
                              struct error *error) {
    g_autoptr(GPtrArray) chosen = g_ptr_array_new_with_free_func(g_free);
    for (unsigned i = 0; i < options->subjects->len; i++)
        if (!choose_for_check(catalog, options->subjects->pdata[i], chosen, error))
            return EXIT_BAD_INPUT;
    struct check_request request = {.plugins = (const struct loaded_plugin *const *)chosen->pdata,
                                    .plugin_count = chosen->len,
                                    .quick = options->quick,
                                    .seed = options->seed,
                                    .seconds = options->duration,
                                    .replay = options->replay,
                                    .program = options->arguments[0]};
    return check_command(&request, error);
}

static enum exit_status redraw(const struct options *options, struct error *error) {
    for (unsigned i = 0; i < options->subjects->len; i++)
        if (!report_folder(options->subjects->pdata[i],
                           (struct showing){NULL, !options->no_plots, stdout}, error))
            return EXIT_BAD_INPUT;
    return EXIT_ALL_WELL;
}

static enum exit_status act_on_structures(const struct options *options, struct error *error) {
    struct catalog catalog;
    enum exit_status status = EXIT_BAD_INPUT;
    if (catalog_open(&catalog, options->plugins, error)) {
        if (options->action == ACTION_EXPERIMENT)
            status = experiment_command(options, &catalog, error);
        else if (options->action == ACTION_CHECK)
            status = check(options, &catalog, error);
        else if (list_command(&catalog, error))
            status = EXIT_ALL_WELL;
    }
    catalog_close(&catalog);
    return status;
}

static enum exit_status act(const struct options *options, struct error *error) {
    switch (options->action) {
    case ACTION_HELP:
        options_print_help(stdout);
        return EXIT_ALL_WELL;
    case ACTION_VERSION:
        printf("Contend %s (commit %s)\n", build_version, build_commit);
        return EXIT_ALL_WELL;
    case ACTION_REPORT:
        return report_command(options, error) ? EXIT_ALL_WELL : EXIT_BAD_INPUT;
    case ACTION_COMPARE:
        return compare_command(options, error) ? EXIT_ALL_WELL : EXIT_BAD_INPUT;
    case ACTION_REDRAW:
        return redraw(options, error);
    default:
        return act_on_structures(options, error);
    }
}

int main(int count, char **arguments) {
    if (count == 2 && strcmp(arguments[1], TRIAL_PROCESS_ARGUMENT) == 0)
        return trial_process_main();
    machine_restore_affinity();

    struct options options;
    struct error error = {""};
    enum exit_status status =
        options_parse(arguments, &options, &error) ? act(&options, &error) : EXIT_BAD_INPUT;
    options_release(&options);
    fflush(stdout);
    if (status != EXIT_ALL_WELL && *error.text)
        fprintf(stderr, "runner: %s\n", error.text);
    return (int)status;
}
