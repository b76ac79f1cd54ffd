/* Who makes the next atomic access. A schedule sees addresses and values, and nothing of how a pool
 * is built, so the same adversaries face every pool. */
#ifndef CONTEND_SIMULATOR_ADVERSARY_SCHEDULES_H
#define CONTEND_SIMULATOR_ADVERSARY_SCHEDULES_H

#include "simulator/adversary/settings.h"

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* What a schedule knows of a process. */
struct process {
    GList link; /* in at most one queue; its data is the process */
    unsigned number;
    const volatile void *next_address; /* of the access that it is about to make */
    const volatile void *last_address;
    bool took_lock;  /* the last access changed a word from 0 */
    bool ended_call; /* since the last access */
    bool has_ended;
};

struct simulated_scheduler;

struct simulated_scheduler *schedule_new(enum simulated_schedule kind, unsigned processes,
                                         uint64_t seed);
void schedule_free(struct simulated_scheduler *scheduler);

/* Tells it of a word that an add by this process touches. */
void schedule_learn(struct simulated_scheduler *scheduler, unsigned process,
                    const volatile void *address);
/* The process can go on. */
void schedule_offer(struct simulated_scheduler *scheduler, struct process *process);
/* Takes one of the processes on offer; NULL only if there is none. */
struct process *schedule_choose(struct simulated_scheduler *scheduler);

#endif
