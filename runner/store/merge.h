/* Joining folders of results, such as the shards of one plan. */
#ifndef CONTEND_RUNNER_STORE_MERGE_H
#define CONTEND_RUNNER_STORE_MERGE_H

#include "workloads/error/error.h"

#include <glib.h>

/* Folders whose rows are of one machine, build and scale, and so may stand together. */
struct alike {
    GPtrArray *sources;
    char *apart; /* a sentence on how they differ from the first set; NULL in that set */
};

/* Of struct alike. */
GPtrArray *merge_sort_out(const GPtrArray *folders, struct error *error);

/* Refuses a folder with results that no merge has put there; and removes those that one has. */
bool merge_clear(const char *folder, struct error *error);
/* Makes `folder` a result folder with the rows of all the sources. */
bool merge_write(const struct alike *alike, const char *folder, struct error *error);

/* Unlike sets may share a folder if no two have the same experiment. */
bool merge_may_join(const GPtrArray *sets, struct error *error);
/* As merge_write, for such sets. Each experiment keeps the record of its own machine. */
bool merge_write_joined(const GPtrArray *sets, const char *folder, struct error *error);

#endif
