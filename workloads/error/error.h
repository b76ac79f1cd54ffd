/* An error on its way up to the one place that prints it. */
#ifndef CONTEND_WORKLOADS_ERROR_ERROR_H
#define CONTEND_WORKLOADS_ERROR_ERROR_H

#include <stdbool.h>

struct error {
    char text[1024];
};

void error_set(struct error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Puts "context: " before the text. */
void error_prefix(struct error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* For `return failure(error, ...)` in a function that returns whether it succeeded. */
#define failure(...) (error_set(__VA_ARGS__), false)
#define failure_within(...) (error_prefix(__VA_ARGS__), false)

#endif
