/* A user's keys, in the binary form of the SOSD benchmark or as a column of a table;
 * docs/key-files.md has the rules. `column` is key_column, and may be empty. */
#ifndef CONTEND_WORKLOADS_INPUT_KEY_FILE_H
#define CONTEND_WORKLOADS_INPUT_KEY_FILE_H

#include "workloads/input/fixed_input.h"

/* Of uint64_t, for qsort. */
int compare_keys_rising(const void *first, const void *second);

/* The keys are rising, each once, and at least one. The hints are `column`. */
input_reader key_file_read;
/* For the runner: by that reader, once. */
bool key_file_fix(const char *path, const char *column, struct fixed_input *keys,
                  struct error *error);

/* For a trial: the first `count` of `spread` keys that are evenly spaced among all, which keeps
 * their distribution. Release them with free. */
uint64_t *key_file_sample(const char *path, const char *column, uint64_t count, uint64_t spread,
                          struct error *error);

#endif
