/* A user's keys as strings: the lines of a file, or a column of a table. docs/strings.md has the
 * rules. `column` is key_column, and may be empty. */
#ifndef CONTEND_WORKLOADS_INPUT_STRING_FILE_H
#define CONTEND_WORKLOADS_INPUT_STRING_FILE_H

#include "workloads/input/string_table.h"

/* The input is a string table whose places rise. The hints are `column`. */
input_reader string_file_read;
/* For the runner by that reader, once; for a trial from the runner's copy. */
bool string_file_fix(const char *path, const char *column, struct fixed_input *keys,
                     struct error *error);

#endif
