/* Runs threads as coroutines, and decides at each step which one goes on. A process has one. */
#ifndef CONTEND_CHECK_SCHEDULER_H
#define CONTEND_CHECK_SCHEDULER_H

#include "workloads/check/scenario.h"
#include "workloads/instrumented/fault.h"
#include "workloads/instrumented/probe.h"

#include <contend/plugin.h>

#define MAX_CHOICES 4096
#define MAX_PRIORITY_CHANGES 4

/* A step at which another thread could have run, to some effect. */
struct choice {
    unsigned step;
    uint8_t others; /* a bit for each such thread */
    bool preempts;  /* false if the running thread had ended */
};

/* Burckhardt et al., "A Randomized Scheduler with Probabilistic Guarantees of Finding Bugs" (PCT):
 * the thread of highest priority runs, and at a few random choices it drops below all others. */
struct priorities {
    int of_thread[MAX_THREADS];
    unsigned changes[MAX_PRIORITY_CHANGES]; /* which choices, counted from 1 */
};

/* Chooses the threads as a run goes on, in place of a schedule's switches. */
struct guide {
    unsigned (*choose)(unsigned candidates, unsigned usual); /* a bit for each candidate */
    /* The thread has been chosen, and this is what it does next. */
    void (*access)(unsigned thread, enum access access, const volatile void *address,
                   const void *code);
    void (*end_call)(unsigned thread);
};

/* Where a thread stopped running in the middle of its work. */
struct pause {
    enum pause_kind {
        PAUSE_PREEMPTED,
        PAUSE_WAITS,
        PAUSE_SUSPENDED,
        PAUSE_STUCK
    } kind;
    unsigned thread;
    uint64_t time;
    enum access access;
    const void *code;
};

struct run {
    /* Set by the caller. */
    void (*body)(void *context, unsigned thread);
    void *context;
    unsigned threads; /* a bit for each thread to run */
    const struct schedule *schedule;
    const struct priorities *priorities; /* if not NULL, replaces the schedule's switches */
    GArray *pauses;                      /* if not NULL, gets each struct pause */
    uint64_t clock;                      /* orders pauses and the caller's own events */

    /* Set by the run. */
    struct fault fault;
    unsigned steps;
    unsigned steps_of_first; /* `steps` when the first thread ended */
    struct schedule taken;   /* repeats this run exactly, without priorities */
    unsigned choice_count;   /* may exceed MAX_CHOICES, which is how many are kept */
    struct choice choices[MAX_CHOICES];
};

/* Takes over the probe's hooks for steps, and the signals of a crash. */
void scheduler_open(struct probe *probe);
/* For the runs that follow; NULL for none. */
void scheduler_guide(const struct guide *guide);
void scheduler_run(struct run *run);

/* The rest is for the threads of a run. */
unsigned scheduler_thread(void);
bool scheduler_has_ended(unsigned thread);
bool scheduler_is_on_stack(const volatile void *address);
void scheduler_step(enum access access, const volatile void *address, const void *code,
                    bool contended);
void scheduler_begin_call(enum contend_progress progress);
void scheduler_end_call(void);
_Noreturn void scheduler_fail(struct fault fault);

#endif
