/* Where the builds of users' sources are kept. A file there is named after all that decides its
 * content, and arrives whole, so any number of runs can share the folder without a lock. */
#ifndef CONTEND_RUNNER_INSTALLATION_BUILD_CACHE_H
#define CONTEND_RUNNER_INSTALLATION_BUILD_CACHE_H

#include "workloads/error/error.h"

#include <glib.h>

struct build_cache {
    char *folder; /* NULL until it is opened */
    char *drafts; /* for files that are being made; only this process uses it */
};

/* Without a usable home it takes a temporary folder, which lasts until build_cache_close. */
bool build_cache_open(struct build_cache *cache, struct error *error);
void build_cache_close(struct build_cache *cache);

/* Adds a file's content to a key. False if there is no such file. */
bool build_key_add_file(GChecksum *key, const char *path);
/* The place of a file or folder, to be released with g_free. That closes the key. */
char *build_cache_path(const struct build_cache *cache, GChecksum *key, const char *ending);
/* Whether the file or folder is there. Asking keeps it from being cleared away for a month. */
bool build_cache_has(const char *path);
/* Moves a draft to its place, unless an equal file is there. */
bool build_cache_keep(const char *draft, const char *path, struct error *error);

#endif
