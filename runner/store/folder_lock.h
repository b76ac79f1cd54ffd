/* Keeps two runs from writing one folder at once. The lock ends with its process, however that
 * ends. */
#ifndef CONTEND_RUNNER_STORE_FOLDER_LOCK_H
#define CONTEND_RUNNER_STORE_FOLDER_LOCK_H

#include "workloads/error/error.h"

/* All zeros is a lock that is not held. */
struct folder_lock {
    char *path;
    int file;
};

bool folder_lock_take(struct folder_lock *lock, const char *folder, struct error *error);
void folder_lock_release(struct folder_lock *lock);

#endif
