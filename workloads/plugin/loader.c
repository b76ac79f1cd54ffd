#include "workloads/plugin/loader.h"

#include "workloads/plugin/bytes_adapter.h"
#include "workloads/plugin/fixed_loading.h"
#include "workloads/plugin/interface.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <link.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define LONGEST_NAME 63

bool plugin_verify_name(const char *name, struct error *error) {
    return (name && g_ascii_isalnum(name[0]) && strlen(name) <= LONGEST_NAME &&
            !name[strspn(name, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_.+")]) ||
           failure(error, "its name must be 1 to %d letters, digits, '-', '_', '.' or '+'",
                   LONGEST_NAME);
}

static bool verify_hook(const void *table, const struct hook *hook, struct error *error) {
    return !hook->required || table_has(table, hook) ||
           failure(error, "it lacks the required hook '%s'", hook->name);
}

static bool verify_table(const struct interface *interface, const void *table,
                         struct error *error) {
    if (!verify_hook(table, &interface->create, error) ||
        !verify_hook(table, &interface->destroy, error))
        return false;
    if (table_has(table, &interface->attach) != table_has(table, &interface->detach))
        return failure(error, "it must have both 'attach' and 'detach', or neither");
    const struct contend_promise *promise = table;
    for (const struct hook *hook = interface->operations; hook->name; hook++, promise++) {
        if (!verify_hook(table, hook, error))
            return false;
        if (table_has(table, hook) &&
            (!guarantee_name(promise->guarantee) || !progress_name(promise->progress)))
            return failure(error, "it declares no guarantee or no progress for '%s'", hook->name);
        if (table_has(table, hook) && promise->guarantee == CONTEND_WITHIN_REACH &&
            !hook->may_give_up)
            return failure(error,
                           "it declares CONTEND_WITHIN_REACH for '%s', which is none of a map's "
                           "successor, predecessor, minimum and maximum",
                           hook->name);
    }
    return true;
}

static bool verify(const struct contend_plugin *plugin, struct error *error) {
    if (!plugin)
        return failure(error, "it exports no 'contend_plugin' descriptor");
    if (plugin->version != CONTEND_PLUGIN_VERSION)
        return failure(error,
                       "it has plugin version %u, and this runner needs version %d; rebuild it "
                       "with the headers of this Contend",
                       plugin->version, CONTEND_PLUGIN_VERSION);
    if (!plugin_verify_name(plugin->name, error))
        return false;
    if (!interface_of(plugin) && plugin->interface != CONTEND_BYTES_MAP)
        return failure(error, "its interface, number %d, is unknown", (int)plugin->interface);
    if (!plugin->operations)
        return failure(error, "it has no operations table");
    for (const struct contend_counter *each = plugin->counters; each && each->name; each++)
        if (!each->read)
            return failure(error, "its counter '%s' lacks the hook 'read'", each->name);
    return true;
}

static bool adopt(struct loaded_plugin *plugin, struct error *error) {
    plugin->descriptor = dlsym(plugin->module, "contend_plugin");
    if (!verify(plugin->descriptor, error))
        return false;
    if (plugin->descriptor->interface == CONTEND_BYTES_MAP) {
        if (plugin->descriptor->traits & CONTEND_BOUNDED)
            return failure(error, "a map of bytes cannot be CONTEND_BOUNDED");
        plugin->descriptor = bytes_adapt(plugin->descriptor);
    }
    const struct interface *interface = interface_of(plugin->descriptor);
    const char *flaw =
        interface->flaw_of ? interface->flaw_of(plugin->descriptor->operations) : NULL;
    return flaw ? failure(error, "%s", flaw)
                : verify_table(interface, plugin->descriptor->operations, error);
}

/* dlopen would wait for ever on a pipe, and die of SIGBUS on a module that was copied in part. It
 * names all other faults itself. */
static const char *find_fault_of_file(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return "it is not a regular file";
    ElfW(Ehdr) header;
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return NULL;
    /* Linkers put the table of sections last. */
    bool is_cut = read(file, &header, sizeof header) == sizeof header &&
                  memcmp(header.e_ident, ELFMAG, SELFMAG) == 0 &&
                  header.e_ehsize == sizeof header && header.e_shoff > (size_t)status.st_size;
    close(file);
    return is_cut ? "the file is cut short" : NULL;
}

static bool locate(const char *path, const char *name, struct loaded_plugin *plugin,
                   struct error *error) {
    /* Also keeps dlopen from searching the library path for a name without a slash. */
    if (!realpath(path, plugin->path))
        return failure(error, "cannot open the plugin %s: %s", path, strerror(errno));
    const char *fault = find_fault_of_file(plugin->path);
    return !fault || failure(error, "%s is not a usable plugin: %s", name, fault);
}

static bool refuse_unloadable(const char *name, const struct loaded_plugin *plugin,
                              struct error cause, struct error *error) {
    const char *symbol = strstr(cause.text, "undefined symbol");
    if (plugin->source.file && symbol)
        return failure(error,
                       "%s is not a usable plugin: %s; name its source with --source, or its "
                       "library with --ldflags",
                       name, symbol);
    return failure(error, "%s is not a usable plugin: %s", name, cause.text);
}

static bool open_module(const char *path, const char *name, struct loaded_plugin *plugin,
                        struct error *error) {
    g_autoptr(GArray) fixed = fixed_code_files(path);
    if (fixed) {
        g_strlcpy(plugin->path, g_array_index(fixed, struct fixed_file, 0).origin, PATH_MAX);
        plugin->module = fixed_module_open(fixed, error);
    } else if (!locate(path, name, plugin, error)) {
        return false;
    } else if (!(plugin->module = dlopen(plugin->path, RTLD_NOW | RTLD_LOCAL))) {
        error_set(error, "%s", dlerror());
    }
    if (!plugin->module)
        return refuse_unloadable(name, plugin, *error, error);
    return adopt(plugin, error) || failure_within(error, "%s is not a usable plugin", name);
}

bool plugin_load(const char *path, struct loaded_plugin *plugin, struct error *error) {
    plugin->source = (struct plugin_source){0};
    return open_module(path, path, plugin, error);
}

bool plugin_fix_and_load(const char *path, const struct plugin_source *source,
                         struct loaded_plugin *plugin, struct error *error) {
    const char *name = source->file ? source->file : path;
    plugin->source = *source;
    if (!locate(path, name, plugin, error))
        return false;
    return fixed_code_add(plugin->path, error)
               ? open_module(plugin->path, name, plugin, error)
               : failure_within(error, "%s is not a usable plugin", name);
}

const char *plugin_file(const struct loaded_plugin *plugin) {
    return plugin->source.file ? plugin->source.file : plugin->path;
}

const struct contend_counter *plugin_counter(const struct contend_plugin *plugin,
                                             const char *name) {
    for (const struct contend_counter *each = plugin->counters; each && each->name; each++)
        if (strcmp(each->name, name) == 0)
            return each;
    return NULL;
}

double plugin_read_counter(const struct contend_plugin *plugin, void *instance, const char *name) {
    const struct contend_counter *counter = plugin_counter(plugin, name);
    return counter ? counter->read(instance) : NAN;
}
