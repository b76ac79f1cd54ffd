#include "runner/installation/resources.h"

#include <glib.h>

/* The build folder or the installation prefix. Meson lays out both alike, but for the plugins. */
static char *root_folder(void) {
    g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
    return g_canonicalize_filename("../..", program ? program : "/");
}

char *resource_plugin_folder(void) {
    g_autofree char *root = root_folder();
    g_autofree char *built = g_build_filename(root, "structures", NULL);
    return g_canonicalize_filename(g_file_test(built, G_FILE_TEST_IS_DIR) ? built : PLUGIN_FOLDER,
                                   root);
}

char *resource_header_folder(void) {
    g_autofree char *root = root_folder();
    g_autofree char *built = resource_data_file("structures", "include");
    return g_canonicalize_filename(g_file_test(built, G_FILE_TEST_IS_DIR) ? built : HEADER_FOLDER,
                                   root);
}

char *resource_data_folder(const char *name) {
    g_autofree char *root = root_folder();
    return g_build_filename(root, "share", "contend", name, NULL);
}

char *resource_data_file(const char *folder, const char *file) {
    g_autofree char *root = resource_data_folder(folder);
    return g_build_filename(root, file, NULL);
}

bool resource_names_reference(const char *given) {
    return g_str_equal(given, "reference") && !g_file_test(given, G_FILE_TEST_EXISTS);
}

char *resource_result_folder(const char *given, bool quick) {
    if (!resource_names_reference(given))
        return g_strdup(given);
    return resource_data_folder(quick ? "reference/quick" : "reference");
}
