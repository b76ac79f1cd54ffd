/* One trial: what the runner asks of its process, and what comes back. Both are plain data. */
#ifndef CONTEND_WORKLOADS_DRIVER_TRIAL_H
#define CONTEND_WORKLOADS_DRIVER_TRIAL_H

#include "workloads/driver/events.h"
#include "workloads/driver/memory_policy.h"
#include "workloads/driver/settings.h"
#include "workloads/error/error.h"
#include "workloads/profile/traffic.h"

#include <contend/plugin.h>
#include <limits.h>

#define MOST_THREADS 4096
#define MOST_ROWS 256
#define MOST_WORKLOAD_COLUMNS 16
#define MOST_COUNTERS 16
#define NAME_BYTES 64

struct trial_request {
    char plugin_path[PATH_MAX]; /* empty for the workload's baseline */
    char workload[NAME_BYTES];
    struct settings settings;
    uint64_t seed; /* of this repeat; the same for every structure */
    char counters[MOST_COUNTERS][NAME_BYTES];
    unsigned counter_count;
    bool weighs_only; /* the settings are those of a workload's miniature */
    bool in_turns;
    bool pinned;
    bool simulated; /* its processors are */
    enum memory_policy memory;
    unsigned processors;                  /* that can run at full speed at once */
    uint64_t cache_bytes;                 /* in the last level above the trial's processors */
    unsigned cpu_of_thread[MOST_THREADS]; /* as the operating system numbers them */
};

enum trial_status {
    TRIAL_OK,
    TRIAL_INVALID,
    TRIAL_CRASHED,
    TRIAL_TIMEOUT,
    TRIAL_SKIPPED,
    TRIAL_NOT_RUN /* the runner or the driver failed, so it gets no row */
};

struct trial_row {
    char phase[NAME_BYTES];
    uint64_t operations;
    uint64_t succeeded;
    double seconds;
    uint64_t peak_rss_bytes;
    struct traffic traffic;
    char cells[MOST_WORKLOAD_COLUMNS][32]; /* the workload's own columns */
};

struct trial_report {
    enum trial_status status;
    struct error note; /* why it failed, or why it could not be validated */
    bool validated;
    unsigned cpus;
    uint64_t bytes_at_start; /* resident, before any structure was made */
    uint64_t weight;         /* of a miniature */
    unsigned turns;
    double watched_seconds, lost_seconds; /* of its processors, and what others took of them */
    struct event_counts events;           /* of all timed work */
    struct hot_spots hot_spots;           /* likewise, on simulated processors */
    /* The runner fills in these three. */
    double wall_seconds; /* that it took the machine */
    unsigned reruns;
    double anchor_speed;            /* 0 unless an anchor ties it to trials that ran earlier */
    double counters[MOST_COUNTERS]; /* NAN for none */
    unsigned row_count;
    struct trial_row rows[MOST_ROWS];
};

/* Ends with NULL. */
extern const char *const trial_status_names[];

/* The share of its processors' time that others took; NAN if it is not known. */
double trial_disturbance(const struct trial_report *report);

/* Notes in the report those of the structure's counters that the request names. */
void trial_read_counters(const struct trial_request *request, const struct contend_plugin *plugin,
                         void *instance, struct trial_report *report);

/* The new row knows the peak memory so far. */
struct trial_row *trial_add_row(struct trial_report *report, const char *phase);
void trial_set_cell(struct trial_row *row, unsigned column, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
