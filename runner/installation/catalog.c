#include "runner/installation/catalog.h"

#include "runner/installation/resources.h"
#include "runner/installation/workload_list.h"
#include "runner/text/suggest.h"
#include "runner/text/values.h"
#include "simulator/runtime/checking_build.h"
#include "workloads/plugin/fixed_code.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#define TWIN_SUFFIX "-twin"

/* A structure under another name. Its trials load the original's file. */
struct renamed {
    struct loaded_plugin plugin;
    struct contend_plugin descriptor;
};

/* The names of the folder's files that end in `suffix`, without it. */
static char **list_stems(const char *folder, const char *suffix) {
    GPtrArray *stems = g_ptr_array_new();
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    for (const char *name; listing && (name = g_dir_read_name(listing));)
        if (name[0] != '.' && g_str_has_suffix(name, suffix) &&
            !g_str_has_suffix(name, ".check.so"))
            g_ptr_array_add(stems, g_strndup(name, strlen(name) - strlen(suffix)));
    g_ptr_array_sort(stems, compare_names);
    g_ptr_array_add(stems, NULL);
    return (char **)g_ptr_array_free(stems, false);
}

static struct loaded_plugin *look_up(const GPtrArray *plugins, const char *name) {
    for (unsigned i = 0; i < plugins->len; i++) {
        struct loaded_plugin *plugin = plugins->pdata[i];
        if (g_ascii_strcasecmp(plugin->descriptor->name, name) == 0)
            return plugin;
    }
    return NULL;
}

/* A failure is ignored here: the commands that need the checking build report it. */
static void fix_checking_build(const struct loaded_plugin *plugin) {
    g_autofree char *path = checking_build_find(plugin);
    if (path && g_file_test(path, G_FILE_TEST_IS_REGULAR))
        fixed_code_add(path, &(struct error){""});
}

/* `name` is where the copy is to lie. */
static void copy_fixed(struct plugin_copy *copy, const char *name, const char *module) {
    g_autoptr(GArray) fixed = module ? fixed_code_files(module) : NULL;
    g_autofree char *sealed = fixed ? fixed_file_path((struct fixed_file *)fixed->data) : NULL;
    if (sealed)
        plugin_copy_add_file(copy, name, sealed);
}

/* `copy` may be NULL. */
static bool load_file(const struct catalog *catalog, const char *path,
                      const struct build_additions *additions, struct plugin_copy *copy,
                      struct loaded_plugin *plugin, struct error *error) {
    bool is_module = language_of(path) == LANGUAGE_NONE;
    if (!(is_module ? plugin_fix_and_load(path, &(struct plugin_source){0}, plugin, error)
                    : source_plugin_load(catalog->workshop, path, additions, copy, plugin, error)))
        return false;
    fix_checking_build(plugin);
    if (copy && is_module) {
        g_autofree char *checking = checking_build_find(plugin);
        g_autofree char *beside = checking_build_name(path);
        copy_fixed(copy, path, plugin->path);
        copy_fixed(copy, beside, checking);
    }
    return true;
}

bool catalog_load_file(const struct catalog *catalog, const char *path,
                       struct loaded_plugin *plugin, struct error *error) {
    return load_file(catalog, path, catalog->additions, NULL, plugin, error);
}

/* NULL if it cannot be loaded. `name` is NULL for its own. */
static struct plugin_copy *load_and_copy(const struct catalog *catalog, const char *name,
                                         const char *path, const struct build_additions *additions,
                                         struct loaded_plugin *plugin, struct error *error) {
    struct build_additions none = build_additions_new();
    struct plugin_copy *copy =
        plugin_copy_new(path, language_of(path) == LANGUAGE_NONE ? &none : additions);
    if (load_file(catalog, path, additions, copy, plugin, error))
        plugin_copy_seal(copy, name ? name : plugin->descriptor->name);
    else
        g_clear_pointer(&copy, plugin_copy_free);
    build_additions_clear(&none);
    return copy;
}

static struct loaded_plugin *renamed(const struct loaded_plugin *original, const char *name) {
    struct renamed *other =
        g_memdup2(&(struct renamed){*original, *original->descriptor}, sizeof *other);
    other->descriptor.name = g_intern_string(name);
    other->plugin.descriptor = &other->descriptor;
    return &other->plugin;
}

/* One of ours is fixed only when it is asked for, as most runs need few of them. */
static bool fix(const struct catalog *catalog, struct loaded_plugin *plugin, struct error *error) {
    g_autoptr(GArray) fixed = fixed_code_files(plugin->path);
    g_autofree char *path = g_strdup(plugin->path);
    return fixed || !*path || catalog_load_file(catalog, path, plugin, error);
}

static struct loaded_plugin *enter(struct catalog *catalog, const char *path,
                                   const struct loaded_plugin *loaded, struct error *error) {
    struct loaded_plugin *plugin = look_up(catalog->plugins, loaded->descriptor->name);
    if (!plugin) {
        plugin = g_memdup2(loaded, sizeof *loaded);
        g_ptr_array_add(catalog->plugins, plugin);
    } else if (strcmp(plugin->path, loaded->path) != 0) {
        error_set(error, "%s calls itself '%s', and so does %s; give it another name", path,
                  loaded->descriptor->name,
                  *plugin->path ? plugin_file(plugin) : "a part of the runner");
        return NULL;
    } else if (!g_ptr_array_find(catalog->added, plugin, NULL)) {
        *plugin = *loaded;
    }
    return plugin;
}

static bool add_from_command_line(struct catalog *catalog, const char *path, struct error *error) {
    struct loaded_plugin loaded;
    struct plugin_copy *copy =
        load_and_copy(catalog, NULL, path, catalog->additions, &loaded, error);
    if (!copy)
        return false;
    bool is_new = !look_up(catalog->plugins, loaded.descriptor->name);
    struct loaded_plugin *plugin = enter(catalog, path, &loaded, error);
    if (is_new)
        g_hash_table_insert(catalog->copies, plugin, copy);
    else
        plugin_copy_free(copy);
    if (plugin && !g_ptr_array_find(catalog->added, plugin, NULL))
        g_ptr_array_add(catalog->added, plugin);
    return plugin != NULL;
}

/* The compiler, and the flags' own paths, then start at the folder too. */
static struct plugin_copy *load_within(const struct catalog *catalog, const char *folder,
                                       const char *name, const char *file,
                                       const struct build_additions *additions,
                                       struct loaded_plugin *plugin, struct error *error) {
    int before = open(".", O_PATH | O_CLOEXEC);
    struct plugin_copy *copy = NULL;
    if (before < 0 || chdir(folder) != 0) {
        error_set(error, "cannot go to the folder %s: %s", folder, strerror(errno));
    } else {
        g_autofree char *module =
            language_of(file) == LANGUAGE_NONE ? g_canonicalize_filename(file, NULL) : NULL;
        copy = load_and_copy(catalog, name, module ? module : file, additions, plugin, error);
        if (fchdir(before) != 0) {
            error_set(error, "cannot go back to the working folder: %s", strerror(errno));
            g_clear_pointer(&copy, plugin_copy_free);
        }
    }
    if (before >= 0)
        close(before);
    return copy;
}

const struct loaded_plugin *catalog_add_named(const struct catalog *catalog, const char *name,
                                              const char *folder, const char *file,
                                              const struct build_additions *additions,
                                              struct error *error) {
    struct loaded_plugin *plugin = look_up(catalog->plugins, name), loaded;
    if (plugin && g_ptr_array_find(catalog->added, plugin, NULL))
        return plugin;
    if (plugin && !g_hash_table_contains(catalog->copies, plugin)) {
        error_set(error, "a built-in structure has that name; choose another");
        return NULL;
    }
    struct plugin_copy *copy = load_within(catalog, folder, name, file, additions, &loaded, error);
    if (copy && plugin) {
        plugin_copy_free(copy);
        if (strcmp(plugin->path, loaded.path) == 0)
            return plugin;
        error_set(error, "another experiment of this run gives that name to other code");
        return NULL;
    }
    if (!copy)
        return NULL;
    plugin = renamed(&loaded, name);
    g_ptr_array_add(catalog->plugins, plugin);
    g_hash_table_insert(catalog->copies, plugin, copy);
    return plugin;
}

bool catalog_open(struct catalog *catalog, const GPtrArray *added_paths,
                  const struct build_additions *additions, struct error *error) {
    *catalog = (struct catalog){g_ptr_array_new_with_free_func(g_free),
                                g_ptr_array_new(),
                                g_ptr_array_new_with_free_func(g_free),
                                g_ptr_array_new(),
                                g_hash_table_new_full(NULL, NULL, NULL, plugin_copy_free),
                                additions,
                                g_new0(struct workshop, 1)};
    g_autofree char *folder = resource_plugin_folder();
    g_auto(GStrv) names = list_stems(folder, ".so");
    if (!names[0])
        return failure(error, "there are no plugins in %s; build or install them first", folder);
    for (size_t i = 0; names[i]; i++) {
        g_autofree char *path = g_strdup_printf("%s/%s.so", folder, names[i]);
        struct loaded_plugin loaded;
        if (!plugin_load(path, &loaded, error) || !enter(catalog, path, &loaded, error))
            return false;
        g_ptr_array_add(catalog->originals, loaded.module);
    }
    for (size_t i = 0; workloads[i]; i++) {
        struct loaded_plugin baseline = {.descriptor = workloads[i]->baseline};
        if (baseline.descriptor)
            g_ptr_array_add(catalog->plugins, g_memdup2(&baseline, sizeof baseline));
    }
    for (unsigned i = 0; i < added_paths->len; i++)
        if (!add_from_command_line(catalog, added_paths->pdata[i], error))
            return false;
    return true;
}

void catalog_let_go_of_files(const struct catalog *catalog) {
    while (catalog->originals->len > 0)
        dlclose(g_ptr_array_steal_index(catalog->originals, catalog->originals->len - 1));
    build_cache_close(&catalog->workshop->cache);
}

void catalog_close(struct catalog *catalog) {
    g_ptr_array_unref(catalog->originals);
    g_ptr_array_unref(catalog->plugins);
    g_ptr_array_unref(catalog->added);
    g_ptr_array_unref(catalog->twins);
    g_hash_table_unref(catalog->copies);
    workshop_close(catalog->workshop);
    g_free(catalog->workshop);
}

bool catalog_lacks_peer(const struct catalog *catalog, const char *name, struct error *why) {
    static const struct { const char *name, *package; } peers[] = {PEER_PACKAGES};
    for (size_t i = 0; i < G_N_ELEMENTS(peers); i++) {
        if (g_ascii_strcasecmp(peers[i].name, name) != 0 || look_up(catalog->plugins, name))
            continue;
        error_set(why, "%s is not built; it needs a C++ compiler, the package %s and -Dpeers=auto",
                  peers[i].name, peers[i].package);
        return true;
    }
    return false;
}

/* NULL unless the name is that of a structure's twin. */
static struct loaded_plugin *original_of(const struct catalog *catalog, const char *name) {
    g_autofree char *stem = g_ascii_strdown(name, -1);
    if (!g_str_has_suffix(stem, TWIN_SUFFIX))
        return NULL;
    stem[strlen(stem) - strlen(TWIN_SUFFIX)] = '\0';
    return look_up(catalog->plugins, stem);
}

static const struct loaded_plugin *twin_of(const struct catalog *catalog,
                                           const struct loaded_plugin *original) {
    g_autofree char *spelled = g_strconcat(original->descriptor->name, TWIN_SUFFIX, NULL);
    const struct loaded_plugin *known = look_up(catalog->twins, spelled);
    if (known)
        return known;
    struct loaded_plugin *twin = renamed(original, spelled);
    g_ptr_array_add(catalog->twins, twin);
    return twin;
}

const struct loaded_plugin *catalog_find(const struct catalog *catalog, const char *name,
                                         struct error *error) {
    struct loaded_plugin *plugin = look_up(catalog->plugins, name);
    if (plugin)
        return fix(catalog, plugin, error) ? plugin : NULL;
    if ((plugin = original_of(catalog, name)))
        return fix(catalog, plugin, error) ? twin_of(catalog, plugin) : NULL;
    if (catalog_lacks_peer(catalog, name, error))
        return NULL;
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    for (unsigned i = 0; i < catalog->plugins->len; i++) {
        const struct loaded_plugin *known = catalog->plugins->pdata[i];
        g_ptr_array_add(names, (char *)known->descriptor->name);
    }
    g_ptr_array_add(names, NULL);
    fail_unknown(error, "structure", name, (const char *const *)names->pdata);
    return NULL;
}

char **catalog_experiment_names(void) {
    g_autofree char *folder = resource_data_folder("experiments");
    return list_stems(folder, ".ini");
}

char *catalog_experiment_path(const char *name, struct error *error) {
    g_autofree char *folder = resource_data_folder("experiments");
    g_auto(GStrv) names = catalog_experiment_names();
    for (size_t i = 0; names[i]; i++)
        if (g_ascii_strcasecmp(names[i], name) == 0)
            return g_strdup_printf("%s/%s.ini", folder, names[i]);
    if (strpbrk(name, "/.") || g_file_test(name, G_FILE_TEST_IS_REGULAR))
        return g_strdup(name);
    fail_unknown(error, "experiment", name, (const char *const *)names);
    return NULL;
}
