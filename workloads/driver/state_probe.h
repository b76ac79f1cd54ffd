/* Measures the machine's state between two processors. */
#ifndef CONTEND_WORKLOADS_DRIVER_STATE_PROBE_H
#define CONTEND_WORKLOADS_DRIVER_STATE_PROBE_H

#include "workloads/driver/machine_state.h"

#include <pthread.h>
#include <stdint.h>

/* The processors are numbered as by the operating system. It uses two threads of its own, which
 * are gone when it returns. The state is unknown if other work kept them from running together. */
struct machine_state state_probe(unsigned first_cpu, unsigned second_cpu);

/* A clock that is never slewed, and so is right over microseconds too. */
uint64_t probe_nanoseconds(void);
/* Starts a thread with a small stack on that processor. */
bool thread_start_on(unsigned cpu, pthread_t *thread, void *(*work)(void *), void *context);

#endif
