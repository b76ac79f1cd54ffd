/* Without libFuzzer: gives a target every file of a folder. */
#include "tests/fuzz/target.h"

int main(int count, char **arguments) {
    g_autoptr(GDir) listing = count == 2 ? g_dir_open(arguments[1], 0, NULL) : NULL;
    unsigned replayed = 0;
    g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
    for (const char *name; listing && (name = g_dir_read_name(listing)); replayed++) {
        g_autofree char *path = g_build_filename(arguments[1], name, NULL);
        g_autofree char *bytes = NULL;
        gsize length;
        puts(name);
        fflush(stdout);
        if (!g_file_get_contents(path, &bytes, &length, NULL))
            return 1;
        LLVMFuzzerTestOneInput((const uint8_t *)bytes, length);
    }
    return replayed > 0 ? 0 : 1;
}
