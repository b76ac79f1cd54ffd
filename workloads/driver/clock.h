/* The one clock that everything is timed by. */
#ifndef CONTEND_WORKLOADS_DRIVER_CLOCK_H
#define CONTEND_WORKLOADS_DRIVER_CLOCK_H

#include <time.h>

static inline double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

#endif
