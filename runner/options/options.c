#include "runner/options/options.h"

#include "runner/options/option_table.h"
#include "runner/options/paper_width.h"
#include "runner/text/suggest.h"
#include "runner/text/values.h"

#include <string.h>

/* More nodes than anyone would ask for, so that a slip is refused. */
#define MOST_SHARDS 10000

const char *const paper_width_names[PAPER_WIDTHS + 1] = {"column", "page", NULL};

static const char *action_name(enum runner_action action) {
    size_t i = 0;
    while (option_table[i].action != action)
        i++;
    return option_table[i].name;
}

static const struct option *find_option(const char *name, struct error *error) {
    const char *names[MOST_OPTIONS] = {0};
    for (size_t i = 0; option_table[i].name; i++) {
        names[i] = option_table[i].name;
        if (strcmp(name, names[i]) == 0 ||
            (option_table[i].action == ACTION_HELP && !strcmp(name, "-h")))
            return &option_table[i];
    }
    fail_unknown(error, "option", name, names);
    return NULL;
}

static bool set_key(struct options *options, const char *assignment, struct error *error) {
    g_auto(GStrv) parts = g_strsplit(assignment, "=", 2);
    if (!parts[0] || !parts[1] || !*parts[0])
        return failure(error, "--set: '%s' is not KEY=VALUE", assignment);
    return ini_section_add(options->overrides, parts[0], parts[1], "--set", error);
}

static bool parse_shard(struct options *options, const char *text, struct error *error) {
    g_auto(GStrv) parts = g_strsplit(text, "/", -1);
    uint64_t shard, shards;
    if (g_strv_length(parts) != 2)
        return failure(error, "'%s' is not I/N, such as 2/8", text);
    if (!parse_count(g_strstrip(parts[1]), 1, MOST_SHARDS, &shards, error) ||
        !parse_count(g_strstrip(parts[0]), 1, shards, &shard, error))
        return false;
    options->shard = (unsigned)shard;
    options->shards = (unsigned)shards;
    return true;
}

static bool names_a_source(const GPtrArray *names) {
    for (unsigned i = 0; i < names->len; i++)
        if (language_of(names->pdata[i]) != LANGUAGE_NONE)
            return true;
    return false;
}

bool options_names_file(const char *subject) {
    return strchr(subject, '/') || g_str_has_suffix(subject, ".so") ||
           language_of(subject) != LANGUAGE_NONE;
}

static bool additions_have_a_use(const struct options *options, struct error *error) {
    const struct build_additions *added = &options->additions;
    const char *option = added->cflags->len    ? "--cflags"
                         : added->ldflags->len ? "--ldflags"
                         : added->sources->len ? "--source"
                                               : NULL;
    return !option || options->action == ACTION_HELP || names_a_source(options->plugins) ||
           (options->action == ACTION_CHECK && names_a_source(options->subjects)) ||
           failure(error,
                   "%s needs --check, --profile or --plugin to name a .c or .cpp file; an "
                   "experiment file has its own keys for that",
                   option);
}

static bool takes_folders(enum runner_action action) {
    return action == ACTION_REPORT || action == ACTION_COMPARE || action == ACTION_REDRAW;
}

static bool choose_action(struct options *options, const struct option *option, const char *value,
                          struct error *error) {
    if (value)
        g_ptr_array_add(options->subjects, (char *)value);
    if (options->action == ACTION_HELP)
        return true;
    if (options->action && options->action != option->action && option->action != ACTION_HELP)
        return failure(error, "%s and %s exclude each other", action_name(options->action),
                       option->name);
    options->action = option->action;
    return true;
}

static bool apply(struct options *options, const struct option *option, const char *value,
                  struct error *error) {
    void *field = (char *)options + option->offset;
    bool valid = true;
    switch (option->effect) {
    case ACT:
        return choose_action(options, option, value, error);
    case OVERRIDE:
        return ini_section_add(options->overrides, option->name + 2, value, option->name, error);
    case SET:
        return set_key(options, value, error);
    case FLAG:
        *(bool *)field = true;
        break;
    case TEXT:
        *(const char **)field = value;
        break;
    case FILES:
        g_ptr_array_add(*(GPtrArray **)field, g_strdup(value));
        break;
    case WORDS:
        valid = flags_split(*(GPtrArray **)field, value, error);
        break;
    case SECONDS:
        valid = parse_seconds(value, field, error);
        break;
    case SEED:
        valid = parse_count(value, 0, UINT64_MAX, &options->seed, error);
        break;
    case SHARD:
        valid = parse_shard(options, value, error);
        break;
    case PIN:
        valid = parse_choice(value, pin_policy_names, &options->pin, error);
        break;
    case PAPER: {
        unsigned widths = 0;
        valid = parse_choices(value, paper_width_names, &widths, error);
        options->paper_widths |= widths;
        break;
    }
    case MODEL:
        valid =
            parse_choice(value, (const char *const[]){"c11", "sc", NULL}, &options->model, error);
        break;
    case MEMORY:
        valid = options->has_memory =
            parse_choice(value, memory_policy_names, &options->memory, error);
        break;
    }
    return valid || failure_within(error, "%s", option->name);
}

/* Takes "--name", "--name value" or "--name=value", and moves `*next` past it. */
static const struct option *take_option(char ***next, const char **value, struct error *error) {
    const char *word = *(*next)++;
    size_t length = strcspn(word, "=");
    char name[64];
    g_strlcpy(name, word, MIN(length + 1, sizeof name));
    const struct option *option = find_option(name, error);
    if (!option)
        return NULL;
    *value = word[length] ? word + length + 1 : NULL;
    if (option->argument && !*value && **next && !g_str_has_prefix(**next, "--"))
        *value = *(*next)++;
    if (!option->argument && *value)
        error_set(error, "%s takes no value", option->name);
    else if (option->argument && (!*value || (!**value && option->effect != WORDS)))
        error_set(error, "%s needs a value: %s", option->name, option->argument);
    else if (*value && !g_utf8_validate(*value, -1, NULL))
        error_set(error, "the value of %s is not UTF-8 text", option->name);
    else
        return option;
    return NULL;
}

bool options_parse(char **arguments, struct options *options, struct error *error) {
    *options = (struct options){.arguments = arguments,
                                .subjects = g_ptr_array_new(),
                                .plugins = g_ptr_array_new_with_free_func(g_free),
                                .additions = build_additions_new(),
                                .overrides = ini_section_new("experiment", "", "the command line"),
                                .seed = DEFAULT_SEED};
    bool given[MOST_OPTIONS] = {false};
    for (char **next = arguments + 1; *next;) {
        if (**next != '-') {
            if (!takes_folders(options->action))
                return failure(error, "'%s' belongs to no option; see runner --help", *next);
            g_ptr_array_add(options->subjects, *next++);
            continue;
        }
        const char *value;
        const struct option *option = take_option(&next, &value, error);
        if (!option || !apply(options, option, value, error))
            return false;
        given[option - option_table] = true;
    }
    if (!options->action && options->resume)
        return failure(error, "--resume needs the run's own --experiment and other options again; "
                              "its machine.json has the command");
    if (!options->action)
        return failure(error,
                       "nothing to do; try --experiment dcveb-fig4 --quick, --list or --help");
    for (size_t i = 0; option_table[i].name && options->action != ACTION_HELP; i++)
        if (given[i] && option_table[i].goes_with &&
            !(option_table[i].goes_with & (1U << options->action)))
            return failure(error, "%s does not go with %s", option_table[i].name,
                           action_name(options->action));
    if (options->action == ACTION_EXPERIMENT && options->resume && !options->output)
        return failure(error, "--resume needs --output with the folder of the run to go on with");
    if (options->paper_widths && options->no_plots)
        return failure(error, "--paper and --no-plots exclude each other");
    if (options->gate && options->shards)
        return failure(error,
                       "a shard cannot decide a claim; give --gate to the --report of all shards");
    const char *choice = options->scenario ? "--scenario"
                         : options->only   ? "--only"
                         : options->skip   ? "--skip"
                                           : NULL;
    if (options->action == ACTION_CHECK && options->replay && choice)
        return failure(error, "--replay and %s exclude each other", choice);
    if (options->action == ACTION_COMPARE && options->subjects->len < 2)
        return failure(error, "--compare needs two folders or more; 'reference' names our own run");
    for (unsigned i = 0; options->action == ACTION_PROFILE && i < options->subjects->len; i++)
        if (options_names_file(options->subjects->pdata[i]))
            g_ptr_array_add(options->plugins, g_strdup(options->subjects->pdata[i]));
    return additions_have_a_use(options, error);
}

void options_release(struct options *options) {
    g_ptr_array_unref(options->subjects);
    g_ptr_array_unref(options->plugins);
    build_additions_clear(&options->additions);
    ini_section_free(options->overrides);
}

static void print_options(FILE *out, unsigned going_with) {
    for (size_t i = 0; option_table[i].name; i++) {
        const struct option *option = &option_table[i];
        if (going_with ? !(option->goes_with & going_with) : option->effect != ACT)
            continue;
        g_autofree char *usage = g_strjoin(" ", option->name, option->argument, NULL);
        fprintf(out, "  %-31s %s\n", usage, option->help);
    }
}

void options_print_help(FILE *out) {
    fputs(
        "Usage: runner ACTION [OPTION]...\n"
        "Reruns the experiments of papers on concurrent data structures, and draws their figures.\n"
        "Start with: runner --experiment dcveb-fig4 --quick\n\nActions:\n",
        out);
    print_options(out, 0);
    for (enum runner_action action = ACTION_EXPERIMENT; action <= ACTION_LIST; action++) {
        fprintf(out, "\nOptions of %s:\n", action_name(action));
        print_options(out, 1U << action);
    }
    fputs("\nExit status: 0 all well, 1 a trial or check failed, 2 bad usage or input, 130 "
          "interrupted;\n"
          "with --gate, 3 a claim differs, 4 one is undecided.\n",
          out);
}
