/* One trial: what the runner asks of its process, and what comes back. Both are plain data. */
#ifndef CONTEND_WORKLOADS_DRIVER_TRIAL_H
#define CONTEND_WORKLOADS_DRIVER_TRIAL_H

#include "workloads/driver/event_sources.h"
#include "workloads/driver/latency.h"
#include "workloads/driver/machine_state.h"
#include "workloads/driver/memory_policy.h"
#include "workloads/driver/settings.h"
#include "workloads/driver/traffic.h"
#include "workloads/error/error.h"

#include <contend/plugin.h>
#include <limits.h>

#define MOST_THREADS 4096
#define MOST_ROWS 256
#define MOST_WORKLOAD_COLUMNS 30
#define MOST_COUNTERS 16
#define NAME_BYTES 64
#define HISTOGRAM_BYTES 131072 /* a row's takes a few thousand */

struct trial_request {
    char plugin_path[PATH_MAX]; /* empty for the workload's baseline */
    char workload[NAME_BYTES];
    struct settings settings;
    uint64_t seed; /* of this repeat; the same for every structure */
    char counters[MOST_COUNTERS][NAME_BYTES];
    unsigned counter_count;
    bool weighs_only; /* the settings are those of a workload's miniature */
    bool in_turns;
    bool is_watched; /* even a whole trial then pauses around its timed work, for a probe */
    bool pinned;
    bool simulated; /* its processors are */
    /* Only in the trial's own process: what it runs on, or NULL for real threads; and what that
     * host keeps. */
    const struct trial_host *host;
    void *host_state;
    enum memory_policy memory;
    unsigned processors; /* that can run at full speed at once */
    struct cpu_design design;
    unsigned cpu_of_thread[MOST_THREADS];   /* as the operating system numbers them */
    uint64_t cache_bytes;                   /* of one cache of the last level */
    uint16_t cache_of_thread[MOST_THREADS]; /* which of those, numbered from 0 as they are met */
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
    unsigned histogram;                    /* where its text starts in the report's; 0 for none */
};

/* What the probes found around the timed work of a trial and its rivals. */
struct heat_state {
    struct machine_state state;
    double change; /* the share of them that found another */
    unsigned cpus; /* of the team */
};

struct trial_report {
    enum trial_status status;
    struct error note; /* why it failed, or why it could not be validated */
    bool validated;
    unsigned cpus;
    uint64_t bytes_at_start; /* resident, before any structure was made */
    uint64_t weight;         /* of a miniature */
    unsigned turns;
    double watched_seconds, lost_seconds; /* of a processor, and the most that others took of one */
    struct event_counts events;           /* of all timed work */
    struct hot_spots hot_spots;           /* likewise, on simulated processors */
    /* The runner fills in the fields from here to `anchor_speed`. */
    struct heat_state heat;
    double wall_seconds; /* that it took the machine */
    unsigned reruns;
    double anchor_speed;            /* 0 unless an anchor ties it to trials that ran earlier */
    double counters[MOST_COUNTERS]; /* NAN for none */
    unsigned row_count;
    struct trial_row rows[MOST_ROWS];
    unsigned histogram_bytes; /* in use */
    char histograms[HISTOGRAM_BYTES];
};

/* Ends with NULL. */
extern const char *const trial_status_names[];

/* The share of the time that others took of the processor that lost most; NAN if it is not known.
 */
double trial_disturbance(const struct trial_report *report);

/* Notes in the report those of the structure's counters that the request names. */
void trial_read_counters(const struct trial_request *request, const struct contend_plugin *plugin,
                         void *instance, struct trial_report *report);

/* The new row knows the peak memory so far. */
struct trial_row *trial_add_row(struct trial_report *report, const char *phase);
void trial_set_cell(struct trial_row *row, unsigned column, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* For the column with ROLE_HISTOGRAM. */
void trial_set_histogram(struct trial_report *report, struct trial_row *row,
                         const struct latencies *latencies);

#endif
