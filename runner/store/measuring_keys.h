/* The keys of an experiment file that decide what is measured. */
#ifndef CONTEND_RUNNER_STORE_MEASURING_KEYS_H
#define CONTEND_RUNNER_STORE_MEASURING_KEYS_H

#include "runner/text/ini_file.h"

/* The kinds of section that hold them. The list ends with NULL. */
extern const char *const measuring_kinds[];

/* The names of those that two files do not give alike, each once. The names are borrowed. */
GPtrArray *measuring_keys_changed(const struct ini_file *first, const struct ini_file *second);
/* Equal for files that give them all alike; to be released with g_free. */
char *measuring_keys_checksum(const struct ini_file *file);

#endif
