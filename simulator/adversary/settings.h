/* What an experiment file can say about the workload `simulation`. */
#ifndef CONTEND_SIMULATOR_ADVERSARY_SETTINGS_H
#define CONTEND_SIMULATOR_ADVERSARY_SETTINGS_H

#include "workloads/driver/settings.h"

enum simulated_schedule {
    SCHEDULE_LOCK_STEP,
    SCHEDULE_RANDOM,
    SCHEDULE_WORST_CASE,
    SCHEDULE_AMBUSH,
    SCHEDULE_WORST_ROUNDS
};
enum simulated_start {
    START_SPREAD,
    START_ONE_SEGMENT,
    START_EACH_SEGMENT,
    START_ONE_PRODUCER
};

struct simulation_settings {
    unsigned schedule;
    unsigned start;
    uint64_t additions;
    double adders; /* a percentage */
    uint64_t arity;
};

DECLARE_OWN_SETTINGS(simulation_settings);

#endif
