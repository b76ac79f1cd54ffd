/* Where the runner's own files are, in the build folder or installed. */
#ifndef CONTEND_RUNNER_INSTALLATION_RESOURCES_H
#define CONTEND_RUNNER_INSTALLATION_RESOURCES_H

#include <stdbool.h>

/* Each path is to be released with g_free. */
char *resource_plugin_folder(void);
/* The one that holds contend/plugin.h. */
char *resource_header_folder(void);
/* `name` is "experiments", "plots", "published", "reference", "structures" or "check". */
char *resource_data_folder(const char *name);
char *resource_data_file(const char *folder, const char *file);

/* "reference" names the run that comes with Contend, unless there is a folder of that name. */
bool resource_names_reference(const char *given);
/* The folder that a user means by `given`. The reference is at the quick or the full scale. */
char *resource_result_folder(const char *given, bool quick);

#endif
