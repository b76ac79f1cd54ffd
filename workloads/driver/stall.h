/* Stops one thread inside a call for a while, as a page fault, a debugger or a busy host would. A
 * timer's signal puts it to sleep wherever it is, if the plugin's code is on its stack; otherwise
 * the signal comes again a moment later. So no plugin needs a hook for it. */
#ifndef CONTEND_WORKLOADS_DRIVER_STALL_H
#define CONTEND_WORKLOADS_DRIVER_STALL_H

#include "structures/support/cache_line.h"
#include "workloads/driver/trial.h"

#include <signal.h>
#include <stdatomic.h>
#include <time.h>

/* What a thread shows of itself to the stalled one. */
struct shown_progress {
    alignas(CACHE_LINE) _Atomic uint64_t calls;
    atomic_bool has_ended;
};

struct stall {
    const struct settings *settings;
    struct shown_progress *threads; /* the first is stalled */
    int gauge;                      /* of the resident memory */

    uintptr_t code_start, code_end;
    uint64_t origin;
    timer_t timer;
    volatile sig_atomic_t is_armed;
    unsigned tries;

    double seconds; /* 0 if no call was caught */
    /* The other threads' calls a second: before the stall, and in its second half. The second is
     * NAN if one of them had ended by then. */
    double speed_before, speed_during;
    uint64_t bytes_before, bytes_after;
};

/* Before the team runs. Set the first three fields. */
void stall_prepare(struct stall *stall, const struct contend_plugin *plugin);
/* Both by the first thread. `origin` is the start of the timed work, by clock_nanoseconds. */
void stall_arm(struct stall *stall, uint64_t origin);
void stall_disarm(struct stall *stall);

#endif
