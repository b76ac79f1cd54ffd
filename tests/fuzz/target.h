/* What the fuzz targets share. Each is libFuzzer's entry point, and aborts on a wrong answer. */
#ifndef CONTEND_TESTS_FUZZ_TARGET_H
#define CONTEND_TESTS_FUZZ_TARGET_H

#include "workloads/error/error.h"

#include <glib.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

/* The path of a file in memory that holds these bytes until the next call. */
static inline const char *file_of(const uint8_t *bytes, size_t length) {
    static int file = -1;
    static char path[32];
    if (file < 0) {
        file = memfd_create("input", 0);
        snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    }
    g_assert(ftruncate(file, 0) == 0 && pwrite(file, bytes, length, 0) == (ssize_t)length);
    return path;
}

/* A refusal must give its reason. Clears the error for the next call. */
static inline bool accepted(bool answer, struct error *error) {
    g_assert(answer || *error->text);
    *error->text = '\0';
    return answer;
}

#endif
