/* What an experiment file can say about the workloads for maps. */
#ifndef CONTEND_WORKLOADS_MAP_SETTINGS_H
#define CONTEND_WORKLOADS_MAP_SETTINGS_H

#include "workloads/driver/settings.h"

#include <contend/map.h>

enum distribution {
    UNIFORM,
    ZIPF
};
enum key_space {
    DENSE,
    SPARSE
};
enum missing_successor {
    REFUSE,
    BY_GET
};
enum view_use {
    READ_VIEWS,
    OBTAIN_VIEWS
};
enum loop {
    DRIVER_LOOP,
    BARE_LOOP
};
enum drain {
    KEEP,
    DRAIN_RANDOMLY,
    DRAIN_FROM_TOP
};

#define GROUPS 4

struct map_settings {
    double prefill;
    unsigned distribution;
    double skew;
    unsigned key_space;
    unsigned missing_successor;

    /* Of `groups`. */
    uint64_t group_share[GROUPS];

    /* Of `mix`. */
    double percentage[CONTEND_MAP_OPERATIONS];
    unsigned views;
    unsigned loop;
    double handicap;

    /* Of `rotation`. */
    uint64_t batch;

    /* Of `fill`. */
    uint64_t entries;
    uint64_t steps;
    uint64_t churn_steps;
    unsigned drain;
};

DECLARE_OWN_SETTINGS(map_settings);

#endif
