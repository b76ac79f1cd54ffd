/* Brings the rows and the experiment's copy of an earlier release into the current form as they are
 * read. */
#ifndef CONTEND_RUNNER_STORE_UPGRADE_H
#define CONTEND_RUNNER_STORE_UPGRADE_H

#include "runner/store/results.h"

/* Changes the copy of the experiment and the rows in memory; the files stay as they are. */
void results_upgrade(struct results *results);

/* Whether the rows are of the graph Graph500 under the name RMAT, as `cores` wrote them before it
 * had the column `promoted`. They keep that name, since their stored claims use it. */
bool results_misname_graph(const struct results *results,
                           const struct configuration *configuration);

#endif
