/* What an experiment file can say about a workload. Each key is declared once, as a parameter, and
 * parsing, defaults, help and the result files' `parameters` column all come from that. */
#ifndef CONTEND_WORKLOADS_DRIVER_SETTINGS_H
#define CONTEND_WORKLOADS_DRIVER_SETTINGS_H

#include "workloads/kcore/settings.h"
#include "workloads/order/settings.h"
#include "workloads/pool/settings.h"
#include "workloads/simulation/settings.h"

#include <contend/map.h>

#include <stdbool.h>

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

enum pages {
    SYSTEM_PAGES,
    HUGE_PAGES
};

enum drain {
    KEEP,
    DRAIN_RANDOMLY,
    DRAIN_FROM_TOP
};

#define GROUPS 4

struct settings {
    uint64_t threads;
    uint64_t size;

    /* The length of a run: exactly one of the three is not 0. */
    uint64_t operations;
    uint64_t calls;
    double duration;

    double prefill;
    unsigned distribution;
    double skew;
    unsigned key_space;
    unsigned missing_successor;
    unsigned pages;

    uint64_t group_share[GROUPS];

    double percentage[CONTEND_MAP_OPERATIONS];
    unsigned views;
    unsigned loop;

    uint64_t entries;
    uint64_t steps;
    uint64_t churn_steps;
    unsigned drain;

    struct order_settings order;
    struct cores_settings cores;
    struct pool_settings pool;
    struct simulation_settings simulation;
};

enum parameter_type {
    PARAMETER_COUNT,      /* uint64_t */
    PARAMETER_PERCENTAGE, /* double */
    PARAMETER_NUMBER,     /* double */
    PARAMETER_SECONDS,    /* double */
    PARAMETER_TEXT,       /* char[most + 1] */
    PARAMETER_CHOICE      /* unsigned */
};

struct parameter {
    const char *name;
    enum parameter_type type;
    size_t offset;        /* in struct settings */
    const char *fallback; /* as a file would write it; NULL for 0 */
    const char *help;
    uint64_t least, most;       /* of a count or a number */
    const char *const *choices; /* ends with NULL */
    bool is_length;             /* giving one length puts the others out of force */
};

#define SETTING(field) offsetof(struct settings, field)

#endif
