/* What an experiment file says about one trial. It is plain data, and passes between processes. */
#ifndef CONTEND_WORKLOADS_DRIVER_SETTINGS_H
#define CONTEND_WORKLOADS_DRIVER_SETTINGS_H

#include "workloads/driver/parameter.h"
#include "workloads/driver/simulated_costs.h"

#include <stdalign.h>

#define OWN_SETTINGS_BYTES 3072

enum pages {
    SYSTEM_PAGES,
    HUGE_PAGES
};

enum arrivals {
    EVEN_ARRIVALS,
    RANDOM_ARRIVALS
};

/* What is asked of a trial's calls beside their number; see metering.h. Times are in seconds. */
struct metering_settings {
    struct count_list rates;
    unsigned arrivals;
    double replay_seconds; /* not 0 if the workload lists when its calls are due */
    double interval;
    double stall, stall_after;
    unsigned times_each_call;
};

struct settings {
    uint64_t threads;
    uint64_t size;

    /* The length of a run: where it has one, exactly one of the three is not 0. */
    uint64_t operations;
    uint64_t calls;
    double duration;

    unsigned pages;
    struct metering_settings metering;
    struct simulated_costs costs; /* of simulated processors; the runner fills in what is 0 */

    /* Holds a struct that only the workload knows. */
    alignas(uint64_t) unsigned char own[OWN_SETTINGS_BYTES];
};

/* The offsets for a workload's parameters: of a field above, and of one of its own struct. */
#define SETTING(field) offsetof(struct settings, field)
#define OWN_SETTING(tag, field) (SETTING(own) + offsetof(struct tag, field))

/* Declares tag(settings), which gives the workload's own `struct tag`. */
#define DECLARE_OWN_SETTINGS(tag)                                                                  \
    static inline const struct tag *tag(const struct settings *settings) {                         \
        return (const void *)settings->own;                                                        \
    }                                                                                              \
    _Static_assert(sizeof(struct tag) <= OWN_SETTINGS_BYTES, "raise OWN_SETTINGS_BYTES")

#endif
