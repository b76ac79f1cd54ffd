/* Undoes what spreadsheets and editors do to a result file's letters and numbers. */
#ifndef CONTEND_RUNNER_STORE_SPREADSHEET_REPAIR_H
#define CONTEND_RUNNER_STORE_SPREADSHEET_REPAIR_H

#include "runner/store/results.h"

/* Spells the columns and the names in them as the runner does. It learns the spelling of counters,
 * cases, graphs and plugins from the experiment's copy and the machine's record. */
bool repair_spelling(struct results *results, struct error *error);

/* Gives the numbers a decimal point, and writes counts in plain digits. Refuses a mark that could
 * be decimal or could group thousands. */
bool repair_numbers(struct results *results, struct error *error);

#endif
